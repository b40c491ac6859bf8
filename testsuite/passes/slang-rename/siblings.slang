case inl int 1 of inl (n : int) -> n | inr (n : int) -> - n end
