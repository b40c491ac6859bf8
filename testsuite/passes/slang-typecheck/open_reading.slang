inl int 1 + 2
