exception Empty
exception Full of int
let both = (Empty, Full 1)
