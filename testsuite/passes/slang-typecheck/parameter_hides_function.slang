let f (f : int) : int = f + 1 in f 1 end
