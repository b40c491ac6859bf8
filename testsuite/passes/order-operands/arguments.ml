let both (f : int -> int) = (f 1, f 2)
