(* Floating point. The functions are the C library's. *)

external ( ~-. ) : float -> float = "%float.neg"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%float.add"
external ( -. ) : float -> float -> float = "%float.sub"
external ( *. ) : float -> float -> float = "%float.mul"
external ( /. ) : float -> float -> float = "%float.div"
external ( ** ) : float -> float -> float = "pow"
external sqrt : float -> float = "%float.sqrt"
external abs_float : float -> float = "%float.abs"
external exp : float -> float = "exp"
external expm1 : float -> float = "expm1"
external log : float -> float = "log"
external log10 : float -> float = "log10"
external log1p : float -> float = "log1p"
external cos : float -> float = "cos"
external sin : float -> float = "sin"
external tan : float -> float = "tan"
external acos : float -> float = "acos"
external asin : float -> float = "asin"
external atan : float -> float = "atan"
external atan2 : float -> float -> float = "atan2"
external hypot : float -> float -> float = "hypot"
external cosh : float -> float = "cosh"
external sinh : float -> float = "sinh"
external tanh : float -> float = "tanh"
external acosh : float -> float = "acosh"
external asinh : float -> float = "asinh"
external atanh : float -> float = "atanh"
external ceil : float -> float = "ceil"
external floor : float -> float = "floor"
external copysign : float -> float -> float = "copysign"
external mod_float : float -> float -> float = "fmod"
external ldexp : float -> int -> float = "ldexp"
external float : int -> float = "%int.to_float"
external float_of_int : int -> float = "%int.to_float"
external truncate : float -> int = "%float.to_int"
external int_of_float : float -> int = "%float.to_int"

let infinity = Raw.of_bits 0x7FF0_0000_0000_0000L
let neg_infinity = Raw.of_bits 0xFFF0_0000_0000_0000L
let nan = Raw.of_bits 0x7FF0_0000_0000_0001L
let max_float = 0x1.F_FFFF_FFFF_FFFFp1023
let min_float = 0x1p-1022
let epsilon_float = 0x1p-52

type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan

let classify_float x =
  let size = abs_float x in
  if size >= min_float then if size <= max_float then FP_normal else FP_infinite
  else if size > 0. then FP_subnormal
  else if size = 0. then FP_zero
  else FP_nan

let modf x =
  let whole = if x < 0. then ceil x else floor x in
  (copysign (if whole = x then 0. else x -. whole) x, whole)

let frexp x =
  let split normal scale =
    let exponent = (Raw.int (Raw.shift_right (Raw.bits normal) 52L) land 0x7FF) - 1022 in
    (ldexp normal (-exponent), exponent - scale)
  in
  match classify_float x with
  | FP_normal -> split x 0
  | FP_subnormal -> split (x *. 0x1p54) 54
  | FP_zero | FP_infinite | FP_nan -> (x, 0)
