let one (f : int -> int) (x : int) = (x, f 2)
