let f (a : int) : int -> int = fun (b : int) -> a - b end in f ? ? end
