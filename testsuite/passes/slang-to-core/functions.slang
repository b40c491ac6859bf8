let f (n : int) : int = if n = 0 then 1 else n * f (n - 1) end in f 5 end
