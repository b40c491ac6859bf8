let k : int = 2 in let f (n : int) : int = if n = 0 then k else fun (m : int) -> f m end (n - 1) end in f 2 end end
