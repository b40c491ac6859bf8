(* Integers of 32 bits. Each is held as the `int` with the same value. *)

type t = int32

open struct
  external fitting : int -> t = "%identity"
end

external to_int : t -> int = "%identity"
external logand : t -> t -> t = "%int.and"
external logor : t -> t -> t = "%int.or"
external logxor : t -> t -> t = "%int.xor"
external shift_right : t -> int -> t = "%int.sar"
external to_float : t -> float = "%int.to_float"
external equal : t -> t -> bool = "%structural.eq"
external compare : t -> t -> int = "%structural.compare"

open struct
  let unsigned n = to_int n land 0xFFFF_FFFF
end

let zero = 0l
let one = 1l
let minus_one = -1l
let max_int = 0x7FFF_FFFFl
let min_int = 0x8000_0000l
let of_int n = fitting ((n lsl 31) asr 31)
let add a b = of_int (to_int a + to_int b)
let sub a b = of_int (to_int a - to_int b)
let mul a b = of_int (to_int a * to_int b)
let div a b = of_int (to_int a / to_int b)
let rem a b = fitting (to_int a mod to_int b)
let neg n = sub 0l n
let succ n = add n 1l
let pred n = sub n 1l
let abs n = if n >= 0l then n else neg n
let lognot n = logxor n (-1l)
let shift_left n count = of_int (to_int n lsl count)
let shift_right_logical n count = of_int (unsigned n lsr count)
let min : t -> t -> t = min
let max : t -> t -> t = max
let unsigned_compare a b = Int.compare (unsigned a) (unsigned b)
let unsigned_div a b = of_int (unsigned a / unsigned b)
let unsigned_rem a b = of_int (unsigned a mod unsigned b)
let unsigned_to_int n = Some (unsigned n)
let of_float x = if abs_float x < 0x1p31 then fitting (truncate x) else min_int
let of_string text = of_int (Raw.int (Numerals.integer "Int32.of_string" 0xFFFF_FFFFL text))
let of_string_opt text = try Some (of_string text) with Failure _ -> None
let to_string n = string_of_int (to_int n)

(* The single-precision format: a sign, 8 bits of exponent and 23 of fraction. *)

let float_of_bits n =
  let exponent = (unsigned n lsr 23) land 0xFF and fraction = to_int n land 0x7F_FFFF in
  let size =
    if exponent = 0xFF then if fraction = 0 then infinity else nan
    else if exponent = 0 then ldexp (float fraction) (-149)
    else ldexp (float (fraction lor 0x80_0000)) (exponent - 150)
  in
  if n < 0l then -.size else size

let bits_of_float x =
  let size = abs_float x in
  let bits =
    if x <> x then 0x7FC0_0000
    else if size >= 0x1p128 then 0x7F80_0000
    else
      let exponent = if size < 0x1p-126 then -125 else snd (frexp size) in
      (* Adding 2^52 rounds to the nearest integer, and a carry runs on into the exponent. *)
      ((exponent + 125) lsl 23) + truncate (ldexp size (24 - exponent) +. 0x1p52 -. 0x1p52)
  in
  of_int (if Raw.bits x < 0L then bits lor 0x8000_0000 else bits)
