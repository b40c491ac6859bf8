let f (f : int) : int = f in f 1 end
