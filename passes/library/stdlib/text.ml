(* Strings, and their conversions to and from the other base types. *)

let ( ^ ) left right = Raw.freeze (Raw.append (Raw.thaw left) (Raw.thaw right))
let char_of_int code = if Raw.below code 256 then Raw.char code else invalid_arg "char_of_int"

module Numerals = struct
  (* The value of a digit in any base up to 16, or 16 for anything else. *)
  let digit = function
    | '0' .. '9' as c -> int_of_char c - 48
    | 'a' .. 'f' as c -> int_of_char c - 87
    | 'A' .. 'F' as c -> int_of_char c - 55
    | _ -> 16

  (* The base that the prefix at `index` names, or 0 if there is none. *)
  let prefixed_base text index =
    if index + 1 >= Raw.length text || Raw.at text index <> '0' then 0
    else
      match Raw.at text (index + 1) with
      | 'x' | 'X' -> 16
      | 'o' | 'O' -> 8
      | 'b' | 'B' -> 2
      | 'u' | 'U' -> 10
      | _ -> 0

  (* Reads an integer of at most `greatest`, unsigned, or raises `Failure name`. Without a prefix
     the number must also fit the signed range. *)
  let integer name greatest text =
    let length = Raw.length text in
    let sign = if length > 0 then Raw.at text 0 else ' ' in
    let start = if sign = '-' || sign = '+' then 1 else 0 in
    let prefixed = prefixed_base text start in
    let base = if prefixed = 0 then 10 else prefixed in
    let first = if prefixed = 0 then start else start + 2 in
    if first >= length || Raw.at text first = '_' then failwith name;
    let value = ref 0L in
    for index = first to length - 1 do
      if Raw.at text index <> '_' then begin
        let digit = digit (Raw.at text index) in
        if digit >= base then failwith name;
        let next = Raw.add (Raw.multiply !value (Raw.word base)) (Raw.word digit) in
        let is_large = not (Raw.word_below !value 0x800_0000_0000_0000L) in
        if is_large && Raw.quotient next base <> !value then failwith name;
        value := next
      end
    done;
    let signed = Raw.add (Raw.shift_right greatest 1L) (if sign = '-' then 1L else 0L) in
    if Raw.word_below (if prefixed = 0 then signed else greatest) !value then failwith name;
    if sign = '-' then Raw.subtract 0L !value else !value

  (* Writes the digits of an unsigned word so that they end at `stop`. Gives where they start. *)
  let rec put_digits bytes stop letters base value =
    let rest = Raw.quotient value base in
    let digit = Raw.int (Raw.subtract value (Raw.multiply rest (Raw.word base))) in
    Raw.set bytes (stop - 1) (Raw.at letters digit);
    if rest = 0L then stop - 1 else put_digits bytes (stop - 1) letters base rest

  let unsigned letters base value =
    let bytes = Raw.create 22 in
    let start = put_digits bytes 22 letters base value in
    Raw.freeze (Raw.sub bytes start (22 - start))

  external format_float : bytes -> int -> char -> int -> int -> float -> int
    = "pipeline_format_float"

  external parse_float : string -> float = "pipeline_parse_float"
  external float_length : string -> int = "pipeline_float_length"

  (* By one of C's conversions `e`, `f` and `g`, with its flag `#` if `alternate` is 1. *)
  let printed conversion precision alternate x =
    Raw.fetch (fun bytes capacity -> format_float bytes capacity conversion precision alternate x)

  (* Adds a dot to what would otherwise read as an integer. *)
  let with_dot text =
    let rec is_integer index =
      index = Raw.length text
      || match Raw.at text index with '0' .. '9' | '-' -> is_integer (index + 1) | _ -> false
    in
    if is_integer 0 then text ^ "." else text
end

let string_of_int n =
  (* Negative numbers are worked on, since every integer has a negative counterpart. *)
  let negative = if n < 0 then n else -n in
  let rec count digits rest = if rest > -10 then digits else count (digits + 1) (rest / 10) in
  let length = count (if n < 0 then 2 else 1) negative in
  let bytes = Raw.create length in
  let rec put index rest =
    let next = rest / 10 in
    Raw.set bytes index (Raw.char (48 + (next * 10) - rest));
    if next < 0 then put (index - 1) next
  in
  Raw.set bytes 0 '-';
  put (length - 1) negative;
  Raw.freeze bytes

let int_of_string text = Raw.int (Numerals.integer "int_of_string" 0x7FFF_FFFF_FFFF_FFFFL text)
let int_of_string_opt text = try Some (int_of_string text) with Failure _ -> None
let string_of_float x = Numerals.with_dot (Numerals.printed 'g' 12 0 x)

let float_of_string_opt text =
  let kept = Raw.buffer (Raw.length text) in
  for index = 0 to Raw.length text - 1 do
    if Raw.at text index <> '_' then Raw.add_char kept (Raw.at text index)
  done;
  let text = Raw.contents kept in
  if Raw.length text > 0 && Numerals.float_length text = Raw.length text then
    Some (Numerals.parse_float text)
  else None

let float_of_string text =
  match float_of_string_opt text with Some x -> x | None -> failwith "float_of_string"

let string_of_bool truth = if truth then "true" else "false"
let bool_of_string_opt = function "true" -> Some true | "false" -> Some false | _ -> None

let bool_of_string text =
  match bool_of_string_opt text with Some truth -> truth | None -> invalid_arg "bool_of_string"

(* Formats *)

let string_of_format (Format (text, _)) = text
let format_of_string (format : (_, _, _, _) format4) = format

let ( ^^ ) (Format (left_text, left)) (Format (right_text, right)) =
  let both finish = left (fun first -> right (fun second -> finish (fun s -> first s; second s))) in
  Format (left_text ^ "%," ^ right_text, both)
