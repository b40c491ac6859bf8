let force (lazy (x : int)) = x
