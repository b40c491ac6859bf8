let r : (int + bool) ref = ref (inl bool 1) in begin r := inr int true; case !r of inl (n : int) -> n | inr (b : bool) -> 0 end end end
