(* Integers of 64 bits. They are machine words, and never boxed. *)

type t = int64

external add : t -> t -> t = "%word.add"
external sub : t -> t -> t = "%word.sub"
external mul : t -> t -> t = "%word.mul"
external logand : t -> t -> t = "%word.and"
external logor : t -> t -> t = "%word.or"
external logxor : t -> t -> t = "%word.xor"
external of_int : int -> t = "%int.to_word"
external to_int : t -> int = "%word.to_int"
external of_int32 : int32 -> t = "%int.to_word"
external of_float : float -> t = "%float.to_word"
external to_float : t -> float = "%word.to_float"
external bits_of_float : float -> t = "%float.to_bits"
external float_of_bits : t -> float = "%float.of_bits"
external equal : t -> t -> bool = "%structural.eq"

open struct
  external quotient : t -> t -> t = "%checked.word.div"
  external remainder : t -> t -> t = "%checked.word.rem"
end

(* The machine's division traps on the least integer and -1. *)
let div a b = if equal b (-1L) then sub 0L a else quotient a b
let rem a b = if equal b (-1L) then 0L else remainder a b
external compare : t -> t -> int = "%structural.compare"

open struct
  external left : t -> t -> t = "%word.shl"
  external right : t -> t -> t = "%word.sar"
  external narrow : t -> int32 = "%word.to_int"
end

let zero = 0L
let one = 1L
let minus_one = -1L
let max_int = 0x7FFF_FFFF_FFFF_FFFFL
let min_int = 0x8000_0000_0000_0000L
let neg n = sub 0L n
let succ n = add n 1L
let pred n = sub n 1L
let abs n = if n >= 0L then n else neg n
let lognot n = logxor n (-1L)
let shift_left n count = left n (of_int count)
let shift_right n count = right n (of_int count)
let shift_right_logical n count = Raw.shift_right n (of_int count)
let to_int32 n = narrow (right (left n 32L) 32L)
let min : t -> t -> t = min
let max : t -> t -> t = max
let unsigned_compare a b = compare (sub a min_int) (sub b min_int)
let unsigned_to_int n = if Raw.word_below n 0x4000_0000_0000_0000L then Some (to_int n) else None

(* Half of the dividend is not negative, and twice its quotient is at most one too small. *)
let unsigned_div n divisor =
  let estimate = if divisor < 0L then 0L else left (div (Raw.shift_right n 1L) divisor) 1L in
  if Raw.word_below (sub n (mul estimate divisor)) divisor then estimate else succ estimate

let unsigned_rem n divisor = sub n (mul (unsigned_div n divisor) divisor)
let of_string text = Numerals.integer "Int64.of_string" (-1L) text
let of_string_opt text = try Some (of_string text) with Failure _ -> None

let to_string n =
  let digits = Numerals.unsigned "0123456789" 10 (abs n) in
  if n < 0L then "-" ^ digits else digits
