(* Characters: the bytes from 0 to 255. *)

type t = char

external code : t -> int = "%identity"
external unsafe_chr : int -> t = "%identity"
external equal : t -> t -> bool = "%structural.eq"

let chr n = if Raw.below n 256 then unsafe_chr n else invalid_arg "Char.chr"
let compare a b = code a - code b
let lowercase_ascii c = if Raw.below (code c - 65) 26 then unsafe_chr (code c + 32) else c
let uppercase_ascii c = if Raw.below (code c - 97) 26 then unsafe_chr (code c - 32) else c

(* These two also know the letters of Latin-1. *)

let lowercase = function
  | 'A' .. 'Z' | '\192' .. '\214' | '\216' .. '\222' as c -> unsafe_chr (code c + 32)
  | c -> c

let uppercase = function
  | 'a' .. 'z' | '\224' .. '\246' | '\248' .. '\254' as c -> unsafe_chr (code c - 32)
  | c -> c

let escaped = function
  | '\'' -> "\\'"
  | '\\' -> "\\\\"
  | '\n' -> "\\n"
  | '\t' -> "\\t"
  | '\r' -> "\\r"
  | '\b' -> "\\b"
  | ' ' .. '~' as c ->
      let text = Raw.create 1 in
      Raw.set text 0 c;
      Raw.freeze text
  | c ->
      (* The thousand makes the number three digits long, and is then overwritten. *)
      let text = Raw.thaw (string_of_int (1000 + code c)) in
      Raw.set text 0 '\\';
      Raw.freeze text
