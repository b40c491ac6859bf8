(* What a format string is made of. The compiler turns `"x = %5d"` into a function that calls
   `text sink "x = "` and `int sink 0 5 (-1) 'd' n`.

   A conversion takes its flags, its width (0 if none), its precision (-1 if none) and its letter. *)

open struct
  let left = 1
  let zeros = 2
  let plus = 4
  let space = 8
  let alternate = 16
  let has flag flags = flags land flag <> 0

  let put target text =
    match target with
    | Raw.Channel channel -> Raw.check (Raw.write channel (Raw.thaw text) 0 (Raw.length text))
    | Raw.Text buffer -> Raw.add_part buffer (Raw.thaw text) 0 (Raw.length text)

  let put_char target char =
    match target with
    | Raw.Channel channel -> Raw.check (Raw.write_byte channel char)
    | Raw.Text buffer -> Raw.add_char buffer char

  let repeat target char count =
    for _ = 1 to count do
      put_char target char
    done

  (* Zeros go between the prefix, which is a sign or a `0x`, and the body. *)
  let pad target flags width prefix body =
    let missing = abs width - Raw.length prefix - Raw.length body in
    let is_left = width < 0 || has left flags in
    if not (is_left || has zeros flags) then repeat target ' ' missing;
    if Raw.length prefix > 0 then put target prefix;
    if has zeros flags && not is_left then repeat target '0' missing;
    put target body;
    if is_left then repeat target ' ' missing

  let pad_text target flags width text = pad target (flags land left) width "" text

  let sign flags is_negative =
    if is_negative then "-" else if has plus flags then "+" else if has space flags then " " else ""

  (* `1234567` as `1_234_567`. *)
  let rec grouped digits =
    let front = String.length digits - 3 in
    if front <= 0 then digits else grouped (String.sub digits 0 front) ^ "_" ^ String.sub digits front 3

  (* The unsigned conversions see only the bits of `mask`. *)
  let integer mask target flags width precision letter n =
    let is_signed = letter = 'd' || letter = 'i' in
    let size = if is_signed then Int64.abs n else Raw.mask n mask in
    let base = match letter with 'x' | 'X' -> 16 | 'o' -> 8 | _ -> 10 in
    let digits = Numerals.unsigned (if letter = 'X' then "0123456789ABCDEF" else "0123456789abcdef") base size in
    let is_marked = has alternate flags && size <> 0L in
    let digits = if is_marked && base = 10 then grouped digits else if is_marked && base = 8 then "0" ^ digits else digits in
    let missing = precision - String.length digits in
    let digits = if missing > 0 then String.make missing '0' ^ digits else digits in
    let prefix =
      if is_signed then sign flags (n < 0L)
      else if is_marked && base = 16 then if letter = 'X' then "0X" else "0x"
      else ""
    in
    pad target (if precision < 0 then flags else flags land lnot zeros) width prefix digits

  (* `1.8p+3`, for a finite number that is not negative. *)
  let hexadecimal precision x =
    let bits = Raw.int (Raw.bits x) in
    let biased = bits lsr 52 and fraction = bits land 0xF_FFFF_FFFF_FFFF in
    let exponent = if x = 0. then 0 else max biased 1 - 1023 in
    let mantissa = if biased = 0 then fraction else fraction lor (1 lsl 52) in
    let rec needed count = if count > 0 && (mantissa lsr (52 - (4 * count))) land 15 = 0 then needed (count - 1) else count in
    let count = if precision < 0 then needed 13 else min precision 13 in
    let dropped = 52 - (4 * count) in
    (* To the nearest, and to even on a tie. *)
    let rounded = if dropped = 0 then mantissa else (mantissa + (1 lsl (dropped - 1)) - 1 + ((mantissa lsr dropped) land 1)) lsr dropped in
    let digit index = "0123456789abcdef".[(rounded lsr (4 * (count - index))) land 15] in
    let after = String.init (max count precision) (fun index -> if index < count then digit (index + 1) else '0') in
    String.make 1 (digit 0) ^ (if after = "" then "" else "." ^ after) ^ (if exponent < 0 then "p" else "p+") ^ string_of_int exponent

  let is_finite x = x -. x = 0.

  (* The conversions that C has. *)
  let decimal target flags width precision letter x =
    let body = Numerals.printed letter (if precision < 0 then 6 else precision) 0 (abs_float x) in
    pad target flags width (sign flags (Raw.bits x < 0L)) body

  let special target flags width precision letter x =
    let sign = sign flags (Raw.bits x < 0L) and size = abs_float x in
    let prefix, body =
      if letter = 'F' && not (is_finite x) then ("", if x <> x then "nan" else if x < 0. then "neg_infinity" else "infinity")
      else if not (is_finite x) then (sign, if x <> x then "nan" else "infinity")
      else if letter = 'F' && not (has alternate flags) then
        (sign, Numerals.with_dot (Numerals.printed 'g' (if precision < 0 then 12 else precision) 0 size))
      else if sign = "" then ("0x", hexadecimal precision size)
      else (sign, "0x" ^ hexadecimal precision size)
    in
    let cased text = if letter = 'H' then String.uppercase_ascii text else text in
    pad target flags width (cased prefix) (cased body)
end

let text sink text = put sink.Raw.target text
let plain_char sink char = put_char sink.Raw.target char
let custom sink printer = sink.Raw.call printer

let plain_int sink n =
  match sink.Raw.target with
  | Raw.Channel channel -> Raw.check (Raw.write_int channel n)
  | target -> put target (string_of_int n)

let flush sink =
  match sink.Raw.target with Raw.Channel channel -> Raw.check (Raw.flush channel) | Raw.Text _ -> ()

let int sink flags width precision letter n =
  integer Int64.max_int sink.Raw.target flags width precision letter (Raw.word n)

let int32 sink flags width precision letter n =
  integer 0xFFFF_FFFFL sink.Raw.target flags width precision letter (Int64.of_int32 n)

let int64 sink flags width precision letter n = integer (-1L) sink.Raw.target flags width precision letter n
let float sink flags width precision letter x = decimal sink.Raw.target flags width precision letter x

(* `%F`, `%h` and `%H`. *)
let exact_float sink flags width precision letter x = special sink.Raw.target flags width precision letter x
let string sink flags width (_ : int) (_ : char) text = pad_text sink.Raw.target flags width text

let quoted_string sink flags width (_ : int) (_ : char) text =
  pad_text sink.Raw.target flags width ("\"" ^ String.escaped text ^ "\"")

let bool sink flags width (_ : int) (_ : char) truth = pad_text sink.Raw.target flags width (string_of_bool truth)

let char sink (_ : int) (_ : int) (_ : int) letter char =
  if letter = 'C' then put sink.Raw.target ("'" ^ Char.escaped char ^ "'") else put_char sink.Raw.target char
