let k : int = 3 in case inr bool 4 of inl (b : bool) -> 0 | inr (n : int) -> n + k end end
