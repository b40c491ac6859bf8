(* Integers of 63 bits. *)

type t = int

external neg : t -> t = "%int.neg"
external add : t -> t -> t = "%int.add"
external sub : t -> t -> t = "%int.sub"
external mul : t -> t -> t = "%int.mul"
external div : t -> t -> t = "%checked.int.div"
external rem : t -> t -> t = "%checked.int.rem"
external succ : t -> t = "%int.succ"
external pred : t -> t = "%int.pred"
external logand : t -> t -> t = "%int.and"
external logor : t -> t -> t = "%int.or"
external logxor : t -> t -> t = "%int.xor"
external shift_left : t -> int -> t = "%int.shl"
external shift_right : t -> int -> t = "%int.sar"
external shift_right_logical : t -> int -> t = "%int.shr"
external equal : t -> t -> bool = "%structural.eq"
external compare : t -> t -> int = "%structural.compare"
external to_float : t -> float = "%int.to_float"
external of_float : float -> t = "%float.to_int"

let zero = 0
let one = 1
let minus_one = -1
let max_int = max_int
let min_int = min_int
let abs = abs
let lognot = lnot
let min : t -> t -> t = min
let max : t -> t -> t = max
let to_string = string_of_int
