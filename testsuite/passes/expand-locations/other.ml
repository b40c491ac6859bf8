let __private = 1
let copy = __private
