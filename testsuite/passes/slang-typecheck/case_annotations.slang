case inl bool 1 of inl (n : int) -> n | inr (m : int) -> m end
