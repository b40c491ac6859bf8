(* Unicode scalar values. *)

open struct
  type scalar = Scalar of int
end

type t = scalar

let is_valid n = Raw.below n 0xD800 || (0xE000 <= n && n <= 0x10FFFF)
let unsafe_of_int n : t = Scalar n
let to_int (Scalar n : t) = n

let of_int n =
  if is_valid n then unsafe_of_int n
  else
    let bits = Raw.mask (Raw.word n) 0x7FFF_FFFF_FFFF_FFFFL in
    invalid_arg (Numerals.unsigned "0123456789ABCDEF" 16 bits ^ " is not an Unicode scalar value")

let min = unsafe_of_int 0
let max = unsafe_of_int 0x10FFFF
let bom = unsafe_of_int 0xFEFF
let rep = unsafe_of_int 0xFFFD

let succ u =
  match to_int u with
  | 0x10FFFF -> invalid_arg "U+10FFFF has no successor"
  | n -> unsafe_of_int (if n = 0xD7FF then 0xE000 else n + 1)

let pred u =
  match to_int u with
  | 0 -> invalid_arg "U+0000 has no predecessor"
  | n -> unsafe_of_int (if n = 0xE000 then 0xD7FF else n - 1)

let is_char u = to_int u < 256
let of_char c = unsafe_of_int (Char.code c)
let unsafe_to_char u = Char.unsafe_chr (to_int u)
let to_char u = if is_char u then unsafe_to_char u else invalid_arg "Uchar.to_char"
let equal a b = to_int a = to_int b
let compare a b = compare (to_int a) (to_int b)
let hash = to_int
