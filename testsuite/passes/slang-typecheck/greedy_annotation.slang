(inl int ref 1, inr (int ref) (ref 1))
