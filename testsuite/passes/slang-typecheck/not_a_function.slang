let n : int = 1 in n 2 end
