let rec count = let step = 1 in fun n -> if n = 0 then 0 else count (n - step)
