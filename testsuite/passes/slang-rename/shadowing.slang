let x : int = 1 in let x : int = x + 1 in x end + x end
