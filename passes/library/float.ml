(* Floating-point numbers. *)

type t = float
type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

external neg : t -> t = "%float.neg"
external add : t -> t -> t = "%float.add"
external sub : t -> t -> t = "%float.sub"
external mul : t -> t -> t = "%float.mul"
external div : t -> t -> t = "%float.div"
external abs : t -> t = "%float.abs"
external sqrt : t -> t = "%float.sqrt"
external of_int : int -> t = "%int.to_float"
external to_int : t -> int = "%float.to_int"
external compare : t -> t -> int = "%structural.compare"
external hash : t -> int = "%structural.hash"
external fma : t -> t -> t -> t = "fma"
external cbrt : t -> t = "cbrt"
external exp2 : t -> t = "exp2"
external log2 : t -> t = "log2"
external erf : t -> t = "erf"
external erfc : t -> t = "erfc"
external trunc : t -> t = "trunc"
external round : t -> t = "round"

let zero = 0.
let one = 1.
let minus_one = -1.
let pi = 0x1.921F_B544_42D18p1
let epsilon = epsilon_float
let rem = mod_float
let pow = ( ** )
let copy_sign = copysign
let of_string = float_of_string
let of_string_opt = float_of_string_opt
let to_string = string_of_float
let infinity = infinity
let neg_infinity = neg_infinity
let nan = nan
let max_float = max_float
let min_float = min_float
let classify_float = classify_float
let exp = exp
let expm1 = expm1
let log = log
let log10 = log10
let log1p = log1p
let cos = cos
let sin = sin
let tan = tan
let acos = acos
let asin = asin
let atan = atan
let atan2 = atan2
let hypot = hypot
let cosh = cosh
let sinh = sinh
let tanh = tanh
let acosh = acosh
let asinh = asinh
let atanh = atanh
let ceil = ceil
let floor = floor
let frexp = frexp
let ldexp = ldexp
let modf = modf
let equal a b = compare a b = 0
let is_nan (x : t) = x <> x
let is_finite x = x -. x = 0.
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && trunc x = x
let sign_bit x = Raw.bits x < 0L

(* Neighbouring numbers of one sign have neighbouring bits. *)
let next_after x target =
  if is_nan x || is_nan target then x +. target
  else if x = target then target
  else if x = 0. then copysign (Raw.of_bits 1L) target
  else Raw.of_bits (Raw.add (Raw.bits x) (if x < target = (x > 0.) then 1L else -1L))

let succ x = next_after x infinity
let pred x = next_after x neg_infinity

(* `-0.` counts as less than `0.`. A nan wins in `min` and `max`, and loses in the `_num` forms. *)

let min a b = if a < b then a else if b < a then b else if is_nan a || (sign_bit a && a = b) then a else b
let max a b = if a > b then a else if b > a then b else if is_nan a || (sign_bit b && a = b) then a else b
let min_num a b = if is_nan a then b else if is_nan b then a else min a b
let max_num a b = if is_nan a then b else if is_nan b then a else max a b
let min_max a b = (min a b, max a b)
let min_max_num a b = (min_num a b, max_num a b)

(* Every array of floats is flat, so these are ordinary arrays. *)
module Array = struct
  type t = float array

  let create = Array.create_float
  let length = Array.length
  let get = Array.get
  let set = Array.set
  let unsafe_get = Array.unsafe_get
  let unsafe_set = Array.unsafe_set
  let make = Array.make
  let init = Array.init
  let append = Array.append
  let concat = Array.concat
  let sub = Array.sub
  let copy = Array.copy
  let fill = Array.fill
  let blit = Array.blit
  let to_list = Array.to_list
  let of_list = Array.of_list
  let iter = Array.iter
  let iteri = Array.iteri
  let iter2 = Array.iter2
  let map = Array.map
  let mapi = Array.mapi
  let map2 = Array.map2
  let fold_left = Array.fold_left
  let fold_right = Array.fold_right
  let for_all = Array.for_all
  let exists = Array.exists
  let mem = Array.mem
  let sort = Array.sort
  let stable_sort = Array.stable_sort
  let fast_sort = Array.fast_sort
  let to_seq = Array.to_seq
  let to_seqi = Array.to_seqi
  let of_seq = Array.of_seq
  let mem_ieee (x : float) array = Array.exists (fun y -> x = y) array
  let map_to_array = Array.map
  let map_from_array = Array.map
end
