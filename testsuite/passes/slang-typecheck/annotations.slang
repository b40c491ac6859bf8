let f (x : bool) : (int + bool) ref = ref (inr int (x = true)) in 1 = (case !(f false) of inl (n : int) -> n | inr (b : bool) -> 0 end) end
