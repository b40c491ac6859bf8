(* What a scanning format is made of. The compiler turns `" %d"` into a function that calls
   `blanks source` and `int source (-1) 'd'`.

   A conversion takes its width, or -1 if it has none. *)

exception Scan_failure of string

type source = {
  name : string;
  channel : int;  (* Its number, or -1 if the bytes come from elsewhere. *)
  read : unit -> int;  (* The next byte, or -1 at the end. *)
  mutable ahead : int;  (* What has been read but not taken, or `nothing`. *)
  mutable taken : int;
  mutable allowed : int;  (* How many more bytes the current token may take. *)
  token : Buffer.t;
}

type ('f, 'r) scan_format = Scan of (source -> 'f -> 'r)

open struct
  let nothing = -2
end

let source name channel read =
  { name; channel; read; ahead = nothing; taken = 0; allowed = 0; token = Buffer.create 64 }

let peek source =
  if source.ahead = nothing then source.ahead <- source.read ();
  source.ahead

open struct
  let skip source = source.ahead <- nothing; source.taken <- source.taken + 1
  let next source = if peek source < 0 then raise End_of_file else Char.unsafe_chr source.ahead
  let fail message = raise (Scan_failure message)
  let quoted char = "'" ^ Char.escaped char ^ "'"

  let expect source char =
    if next source = char then skip source
    else fail ("looking for " ^ quoted char ^ ", found " ^ quoted (next source))

  let start source width =
    Buffer.clear source.token;
    source.allowed <- (if width < 0 then max_int else width)

  (* Passes over the next byte as part of the token, if it fits. *)
  let pass source fits =
    source.allowed > 0 && peek source >= 0 && fits (Char.unsafe_chr source.ahead)
    && (skip source; source.allowed <- source.allowed - 1; true)

  let take source fits =
    pass source (fun char -> fits char && (Buffer.add_char source.token char; true))

  let take_all source fits = while take source fits do () done
  let take_sign source = ignore (take source (fun char -> char = '-' || char = '+'))
  let take_letter source letter = take source (fun char -> Char.lowercase_ascii char = letter)

  let take_digits source base =
    while take source (fun char -> Numerals.digit char < base) || pass source (fun char -> char = '_') do () done

  let take_number source base =
    if Numerals.digit (next source) >= base then begin
      let kind = match base with 2 -> "valid binary" | 8 -> "valid octal" | 16 -> "valid hexadecimal" | _ -> "decimal" in
      fail ("character " ^ quoted (next source) ^ " is not a " ^ kind ^ " digit")
    end;
    take_digits source base

  (* The text of an integer, as `int_of_string` reads it. *)
  let integer source width letter =
    start source width;
    if letter = 'd' || letter = 'i' then take_sign source;
    let prefixed prefix base = Buffer.add_string source.token prefix; take_number source base in
    (match letter with
    | 'x' | 'X' -> prefixed "0x" 16
    | 'o' -> prefixed "0o" 8
    | 'u' -> prefixed "0u" 10
    | 'i' when take_letter source '0' ->
        if take_letter source 'x' then take_number source 16
        else if take_letter source 'o' then take_number source 8
        else if take_letter source 'b' then take_number source 2
        else take_digits source 10
    | _ -> take_number source 10);
    Buffer.contents source.token

  (* A token that `stop` ends, if that is a byte; the byte is dropped. *)
  let until source width stop fits =
    start source width;
    take_all source (fun char -> Char.code char <> stop && fits char);
    if stop >= 0 && source.allowed > 0 && peek source = stop then skip source;
    Buffer.contents source.token

  let is_blank = function ' ' | '\t' | '\n' | '\r' -> true | _ -> false
  let char source = let char = next source in skip source; char

  (* The character that the escape after a backslash stands for. *)
  let escaped source =
    let code base first count =
      let value = ref first in
      for _ = 1 to count do
        let char = char source in
        if Numerals.digit char >= base then fail ("illegal escape character " ^ quoted char);
        value := (!value * base) + Numerals.digit char
      done;
      if !value > 255 then fail ("bad character decimal encoding \\" ^ string_of_int !value);
      Char.chr !value
    in
    match char source with
    | 'n' -> '\n'
    | 't' -> '\t'
    | 'r' -> '\r'
    | 'b' -> '\b'
    | ('\\' | '\'' | '"') as char -> char
    | '0' .. '9' as first -> code 10 (Numerals.digit first) 2
    | 'x' -> code 16 0 2
    | char -> fail ("illegal escape character " ^ quoted char)
end

let count source = source.taken
let blanks source = while peek source >= 0 && is_blank (next source) do skip source done
let newline source = if next source = '\r' then skip source; expect source '\n'
let text source text = String.iter (expect source) text
let finish source = if peek source >= 0 then fail "end of input not found"
let char = char
let int source width letter = int_of_string (integer source width letter)
let int32 source width letter = Int32.of_string (integer source width letter)
let int64 source width letter = Int64.of_string (integer source width letter)

let float source width =
  ignore (next source);
  start source width;
  take_sign source;
  let base = if take_letter source '0' && take_letter source 'x' then 16 else 10 in
  take_digits source base;
  if take_letter source '.' then take_digits source base;
  if take_letter source (if base = 16 then 'p' else 'e') then (take_sign source; take_number source 10);
  float_of_string (Buffer.contents source.token)

let bool source =
  let width =
    match next source with
    | 't' -> 4
    | 'f' -> 5
    | char -> fail ("the character " ^ quoted char ^ " cannot start a boolean")
  in
  let word = until source width (-1) (fun char -> not (is_blank char)) in
  match bool_of_string_opt word with Some truth -> truth | None -> fail ("invalid boolean '" ^ word ^ "'")

let string source width stop = until source width stop (fun char -> stop >= 0 || not (is_blank char))

(* `members` has a byte that is not zero for each character of the set. *)
let range source width stop members = until source width stop (fun char -> members.[Char.code char] <> '\000')

let quoted_char source =
  expect source '\'';
  let char = match char source with '\\' -> escaped source | char -> char in
  expect source '\'';
  char

let quoted_string source =
  expect source '"';
  start source (-1);
  let rec body () =
    match char source with
    | '"' -> Buffer.contents source.token
    | '\\' when next source = '\n' || next source = '\r' ->
        newline source;
        while next source = ' ' do skip source done;
        body ()
    | char -> Buffer.add_char source.token (if char = '\\' then escaped source else char); body ()
  in
  try body ()
  with End_of_file ->
    fail "scanning of a String failed: premature end of file occurred before end of token"
