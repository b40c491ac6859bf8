let n : int = n in n end
