let first (f : int -> int) = match (f 1, f 2) with a, _ -> a
