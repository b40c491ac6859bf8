(* Immutable strings: the functions of `Bytes`, on bytes that nothing changes. *)

type t = string

external length : t -> int = "%bytes.length"
external get : t -> int -> char = "%checked.bytes.get"
external unsafe_get : t -> int -> char = "%bytes.get"
external equal : t -> t -> bool = "%structural.eq"
external compare : t -> t -> int = "%structural.compare"
external set : bytes -> int -> char -> unit = "%checked.bytes.set"
external unsafe_set : bytes -> int -> char -> unit = "%bytes.set"

open struct
  external freeze : bytes -> t = "%identity"
  external thaw : t -> bytes = "%identity"
  external freeze_all : bytes list -> t list = "%identity"
  external thaw_all : t list -> bytes list = "%identity"
end

let empty = ""
let create = Bytes.create
let fill = Bytes.fill
let unsafe_fill = Bytes.unsafe_fill
let blit = Bytes.blit_string
let unsafe_blit = Bytes.unsafe_blit_string
let of_bytes = Bytes.to_string
let to_bytes = Bytes.of_string
let cat = ( ^ )
let make count char = freeze (Bytes.make count char)
let init count f = freeze (Bytes.init count f)
let sub text start count = Bytes.sub_string (thaw text) start count
let concat separator parts = freeze (Bytes.concat (thaw separator) (thaw_all parts))
let split_on_char separator text = freeze_all (Bytes.split_on_char separator (thaw text))
let starts_with ~prefix text = Bytes.starts_with ~prefix:(thaw prefix) (thaw text)
let ends_with ~suffix text = Bytes.ends_with ~suffix:(thaw suffix) (thaw text)
let of_seq seq = freeze (Bytes.of_seq seq)
let to_seq text = Bytes.to_seq (thaw text)
let to_seqi text = Bytes.to_seqi (thaw text)

(* Iterating *)

let iter f text = Bytes.iter f (thaw text)
let iteri f text = Bytes.iteri f (thaw text)
let map f text = freeze (Bytes.map f (thaw text))
let mapi f text = freeze (Bytes.mapi f (thaw text))
let fold_left f total text = Bytes.fold_left f total (thaw text)
let fold_right f text total = Bytes.fold_right f (thaw text) total
let exists test text = Bytes.exists test (thaw text)
let for_all test text = Bytes.for_all test (thaw text)

(* Searching *)

let index text char = Bytes.index (thaw text) char
let index_opt text char = Bytes.index_opt (thaw text) char
let rindex text char = Bytes.rindex (thaw text) char
let rindex_opt text char = Bytes.rindex_opt (thaw text) char
let contains text char = Bytes.contains (thaw text) char
let index_from text start char = Bytes.index_from (thaw text) start char
let index_from_opt text start char = Bytes.index_from_opt (thaw text) start char
let rindex_from text start char = Bytes.rindex_from (thaw text) start char
let rindex_from_opt text start char = Bytes.rindex_from_opt (thaw text) start char
let contains_from text start char = Bytes.contains_from (thaw text) start char
let rcontains_from text start char = Bytes.rcontains_from (thaw text) start char

(* Transforming *)

let copy text = freeze (Bytes.copy (thaw text))
let trim text = freeze (Bytes.trim (thaw text))
let escaped text = freeze (Bytes.escaped (thaw text))
let uppercase_ascii text = freeze (Bytes.uppercase_ascii (thaw text))
let uppercase text = freeze (Bytes.uppercase (thaw text))
let lowercase_ascii text = freeze (Bytes.lowercase_ascii (thaw text))
let lowercase text = freeze (Bytes.lowercase (thaw text))
let capitalize_ascii text = freeze (Bytes.capitalize_ascii (thaw text))
let capitalize text = freeze (Bytes.capitalize (thaw text))
let uncapitalize_ascii text = freeze (Bytes.uncapitalize_ascii (thaw text))
let uncapitalize text = freeze (Bytes.uncapitalize (thaw text))

(* Binary integers *)

let get_uint8 text at = Bytes.get_uint8 (thaw text) at
let get_int8 text at = Bytes.get_int8 (thaw text) at
let get_uint16_le text at = Bytes.get_uint16_le (thaw text) at
let get_uint16_be text at = Bytes.get_uint16_be (thaw text) at
let get_uint16_ne text at = Bytes.get_uint16_ne (thaw text) at
let get_int16_le text at = Bytes.get_int16_le (thaw text) at
let get_int16_be text at = Bytes.get_int16_be (thaw text) at
let get_int16_ne text at = Bytes.get_int16_ne (thaw text) at
let get_int32_le text at = Bytes.get_int32_le (thaw text) at
let get_int32_be text at = Bytes.get_int32_be (thaw text) at
let get_int32_ne text at = Bytes.get_int32_ne (thaw text) at
let get_int64_le text at = Bytes.get_int64_le (thaw text) at
let get_int64_be text at = Bytes.get_int64_be (thaw text) at
let get_int64_ne text at = Bytes.get_int64_ne (thaw text) at
