let id x = x
let pair = (id 1, id "a")
