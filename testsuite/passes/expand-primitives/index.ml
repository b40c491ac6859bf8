let get (a : int array) i = a.(i)
