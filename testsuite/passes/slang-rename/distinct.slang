let x : int = 1 in fun (y : int) -> x + y end 2 end
