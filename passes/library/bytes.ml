(* Mutable strings. `String` is built on this module, so some failures name both. *)

type t = bytes

external length : t -> int = "%bytes.length"
external get : t -> int -> char = "%checked.bytes.get"
external set : t -> int -> char -> unit = "%checked.bytes.set"
external unsafe_get : t -> int -> char = "%bytes.get"
external unsafe_set : t -> int -> char -> unit = "%bytes.set"
external unsafe_to_string : t -> string = "%identity"
external unsafe_of_string : string -> t = "%identity"
external unsafe_blit : t -> int -> t -> int -> int -> unit = "pipeline_bytes_blit"
external unsafe_blit_string : string -> int -> t -> int -> int -> unit = "pipeline_bytes_blit"
external unsafe_fill : t -> int -> int -> char -> unit = "pipeline_bytes_fill"

(* Making *)

let empty = Raw.thaw ""

let create count =
  if Raw.below count (Raw.max_string_length + 1) then Raw.create count else invalid_arg "Bytes.create"

let make count char =
  let bytes = create count in
  if count = 1 then unsafe_set bytes 0 char else unsafe_fill bytes 0 count char;
  bytes

let init count f =
  let bytes = create count in
  for index = 0 to count - 1 do
    unsafe_set bytes index (f index)
  done;
  bytes

let copy bytes = Raw.sub bytes 0 (length bytes)
let of_string text = copy (Raw.thaw text)
let to_string bytes = Raw.freeze (copy bytes)
let cat = Raw.append

let sub bytes start count =
  if Raw.within start count (length bytes) then Raw.sub bytes start count
  else invalid_arg "String.sub / Bytes.sub"

let sub_string bytes start count = Raw.freeze (sub bytes start count)

let extend bytes left right =
  let add a b =
    if a lxor b >= 0 && (a + b) lxor a < 0 then invalid_arg "Bytes.extend" else a + b
  in
  let extended = create (add (add (length bytes) left) right) in
  let start = if left < 0 then -left else 0 and offset = max left 0 in
  let count = min (length bytes - start) (length extended - offset) in
  if start >= 0 && count > 0 then unsafe_blit bytes start extended offset count;
  extended

open struct
  let place whole offset part =
    unsafe_blit part 0 whole offset (length part);
    offset + length part
end

let concat separator = function
  | [] -> empty
  | first :: rest ->
      let gap = length separator in
      let whole = create (List.fold_left (fun sum part -> sum + gap + length part) (length first) rest) in
      let add offset part = place whole (if gap = 0 then offset else place whole offset separator) part in
      ignore (List.fold_left add (place whole 0 first) rest);
      whole

(* Changing *)

let fill bytes start count char =
  if Raw.within start count (length bytes) then unsafe_fill bytes start count char
  else invalid_arg "String.fill / Bytes.fill"

open struct
  let checked_blit name source start target offset count =
    if Raw.within start count (length source) && Raw.within offset count (length target) then
      unsafe_blit source start target offset count
    else invalid_arg name
end

let blit source start target offset count = checked_blit "Bytes.blit" source start target offset count

let blit_string source start target offset count =
  checked_blit "String.blit / Bytes.blit_string" (Raw.thaw source) start target offset count

(* Iterating *)

let iteri (f : _ -> _ -> unit) bytes =
  for index = 0 to length bytes - 1 do
    f index (unsafe_get bytes index)
  done

let iter f bytes = iteri (fun _ char -> f char) bytes
let mapi f bytes = init (length bytes) (fun index -> f index (unsafe_get bytes index))
let map f bytes = init (length bytes) (fun index -> f (unsafe_get bytes index))

let fold_left f total bytes =
  let rec from index total =
    if index = length bytes then total else from (index + 1) (f total (unsafe_get bytes index))
  in
  from 0 total

let fold_right f bytes total =
  let rec from index total =
    if index < 0 then total else from (index - 1) (f (unsafe_get bytes index) total)
  in
  from (length bytes - 1) total

(* Searching. The helpers give -1 when they find nothing. *)

open struct
  let rec forwards test bytes index =
    if index = length bytes then -1
    else if test (unsafe_get bytes index) then index
    else forwards test bytes (index + 1)

  let rec backwards test bytes index =
    if index < 0 || test (unsafe_get bytes index) then index else backwards test bytes (index - 1)

  let next name bytes start (char : char) =
    if start < 0 || start > length bytes then invalid_arg name;
    forwards (fun found -> found = char) bytes start

  let previous name bytes start (char : char) =
    if start < -1 || start >= length bytes then invalid_arg name;
    backwards (fun found -> found = char) bytes start

  let required index = if index < 0 then raise Not_found else index
  let optional index = if index < 0 then None else Some index

  let occurs_at offset part bytes =
    let rec from index =
      index = length part
      || (unsafe_get part index = unsafe_get bytes (offset + index) && from (index + 1))
    in
    length part <= length bytes && from 0
end

let exists test bytes = forwards test bytes 0 >= 0
let for_all test bytes = not (exists (fun char -> not (test char)) bytes)
let index_from bytes start char = required (next "String.index_from / Bytes.index_from" bytes start char)

let index_from_opt bytes start char =
  optional (next "String.index_from_opt / Bytes.index_from_opt" bytes start char)

let rindex_from bytes start char =
  required (previous "String.rindex_from / Bytes.rindex_from" bytes start char)

let rindex_from_opt bytes start char =
  optional (previous "String.rindex_from_opt / Bytes.rindex_from_opt" bytes start char)

let contains_from bytes start char = next "String.contains_from / Bytes.contains_from" bytes start char >= 0

let rcontains_from bytes start char =
  let name = "String.rcontains_from / Bytes.rcontains_from" in
  if start < 0 then invalid_arg name else previous name bytes start char >= 0

let index bytes char = index_from bytes 0 char
let index_opt bytes char = index_from_opt bytes 0 char
let rindex bytes char = rindex_from bytes (length bytes - 1) char
let rindex_opt bytes char = rindex_from_opt bytes (length bytes - 1) char
let contains bytes char = contains_from bytes 0 char
let starts_with ~prefix bytes = occurs_at 0 prefix bytes
let ends_with ~suffix bytes = occurs_at (length bytes - length suffix) suffix bytes

(* Transforming *)

let split_on_char (separator : char) bytes =
  let rec before stop parts =
    let found = backwards (fun char -> char = separator) bytes (stop - 1) in
    let parts = Raw.sub bytes (found + 1) (stop - found - 1) :: parts in
    if found < 0 then parts else before found parts
  in
  before (length bytes) []

let trim bytes =
  let is_kept = function ' ' | '\012' | '\n' | '\r' | '\t' -> false | _ -> true in
  let first = forwards is_kept bytes 0 in
  if first < 0 then empty
  else Raw.sub bytes first (backwards is_kept bytes (length bytes - 1) + 1 - first)

let escaped bytes =
  let text = Raw.buffer (length bytes) in
  let add = function
    | ('"' | '\\') as char -> Raw.add_char text '\\'; Raw.add_char text char
    | ' ' .. '~' as char -> Raw.add_char text char
    | char -> let escape = Char.escaped char in Raw.add_part text (Raw.thaw escape) 0 (Raw.length escape)
  in
  iter add bytes;
  Raw.thaw (Raw.contents text)

open struct
  let map_first f bytes =
    let changed = copy bytes in
    if length bytes > 0 then unsafe_set changed 0 (f (unsafe_get bytes 0));
    changed
end

let uppercase_ascii bytes = map Char.uppercase_ascii bytes
let lowercase_ascii bytes = map Char.lowercase_ascii bytes
let capitalize_ascii bytes = map_first Char.uppercase_ascii bytes
let uncapitalize_ascii bytes = map_first Char.lowercase_ascii bytes
let uppercase bytes = map Char.uppercase bytes
let lowercase bytes = map Char.lowercase bytes
let capitalize bytes = map_first Char.uppercase bytes
let uncapitalize bytes = map_first Char.lowercase bytes

(* Sequences *)

open struct
  let rec seq_from item bytes index () =
    if index = length bytes then Seq.Nil
    else Seq.Cons (item index (unsafe_get bytes index), seq_from item bytes (index + 1))
end

let to_seq bytes : _ Seq.t = seq_from (fun _ char -> char) bytes 0
let to_seqi bytes : _ Seq.t = seq_from (fun index char -> (index, char)) bytes 0

let of_seq seq =
  let text = Raw.buffer 32 in
  Seq.iter (Raw.add_char text) seq;
  Raw.thaw (Raw.contents text)

(* Binary integers. The machine's own order is little-endian. *)

external get_uint8 : t -> int -> int = "%checked.bytes.get"
external set_uint8 : t -> int -> int -> unit = "%checked.bytes.set"
external set_int8 : t -> int -> int -> unit = "%checked.bytes.set"

open struct
  let signed bits n = (n lsl (63 - bits)) asr (63 - bits)
  let join high low = Int64.logor (Int64.shift_left (Raw.word high) 32) (Raw.word low)
  let high n = Raw.int (Int64.shift_right n 32)

  (* Nothing is written unless all of it fits. *)
  let check bytes start count =
    if not (Raw.within start count (length bytes)) then invalid_arg "index out of bounds"

  let put bytes index n = unsafe_set bytes index (Raw.char n)
end

let get_int8 bytes at = signed 8 (get_uint8 bytes at)
let get_uint16_le bytes at = get_uint8 bytes at lor (get_uint8 bytes (at + 1) lsl 8)
let get_uint16_be bytes at = (get_uint8 bytes at lsl 8) lor get_uint8 bytes (at + 1)
let get_int16_le bytes at = signed 16 (get_uint16_le bytes at)
let get_int16_be bytes at = signed 16 (get_uint16_be bytes at)
let set_uint16_le bytes at n = check bytes at 2; put bytes at n; put bytes (at + 1) (n asr 8)
let set_uint16_be bytes at n = check bytes at 2; put bytes at (n asr 8); put bytes (at + 1) n

open struct
  let get_le bytes at = get_uint16_le bytes at lor (get_uint16_le bytes (at + 2) lsl 16)
  let get_be bytes at = (get_uint16_be bytes at lsl 16) lor get_uint16_be bytes (at + 2)
  let set_le bytes at n = check bytes at 4; set_uint16_le bytes at n; set_uint16_le bytes (at + 2) (n asr 16)
  let set_be bytes at n = check bytes at 4; set_uint16_be bytes at (n asr 16); set_uint16_be bytes (at + 2) n
end

let get_int32_le bytes at = Int32.of_int (get_le bytes at)
let get_int32_be bytes at = Int32.of_int (get_be bytes at)
let get_int64_le bytes at = join (get_le bytes (at + 4)) (get_le bytes at)
let get_int64_be bytes at = join (get_be bytes at) (get_be bytes (at + 4))
let set_int32_le bytes at n = set_le bytes at (Int32.to_int n)
let set_int32_be bytes at n = set_be bytes at (Int32.to_int n)
let set_int64_le bytes at n = check bytes at 8; set_le bytes at (Raw.int n); set_le bytes (at + 4) (high n)
let set_int64_be bytes at n = check bytes at 8; set_be bytes at (high n); set_be bytes (at + 4) (Raw.int n)
let set_int16_le = set_uint16_le
let set_int16_be = set_uint16_be
let get_uint16_ne = get_uint16_le
let get_int16_ne = get_int16_le
let get_int32_ne = get_int32_le
let get_int64_ne = get_int64_le
let set_uint16_ne = set_uint16_le
let set_int16_ne = set_uint16_le
let set_int32_ne = set_int32_le
let set_int64_ne = set_int64_le

(* Comparing *)

external equal : t -> t -> bool = "%structural.eq"
external compare : t -> t -> int = "%structural.compare"
