let f (n : int) : int = n in f (f 1) end
