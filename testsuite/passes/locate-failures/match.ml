let one = function 1 -> ()
