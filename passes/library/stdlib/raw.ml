(* What the rest of the library is built on. Nothing here checks its arguments.

   Strings and bytes are one thing to the compiler, so most of it is written for bytes alone. *)

module Raw = struct
  external undefined : unit -> 'a = "%undefined"
  external char : int -> char = "%identity"
  external below : int -> int -> bool = "%int.below"

  (* Whether `count` items from `start` on lie within `length`. *)
  let within start count length = start lor count >= 0 && start <= length - count

  external freeze : bytes -> string = "%identity"
  external thaw : string -> bytes = "%identity"
  external create : int -> bytes = "%bytes.new"
  external size : bytes -> int = "%bytes.length"
  external get : bytes -> int -> char = "%bytes.get"
  external set : bytes -> int -> char -> unit = "%bytes.set"
  external blit : bytes -> int -> bytes -> int -> int -> unit = "pipeline_bytes_blit"
  external fill : bytes -> int -> int -> char -> unit = "pipeline_bytes_fill"
  external length : string -> int = "%bytes.length"
  external at : string -> int -> char = "%bytes.get"

  let max_string_length = 0x1FF_FFFF_FFFF_FFF7
  let max_array_length = 0x3F_FFFF_FFFF_FFFF

  let sub bytes start count =
    let part = create count in
    blit bytes start part 0 count;
    part

  let append left right =
    let both = create (size left + size right) in
    blit left 0 both 0 (size left);
    blit right 0 both (size left) (size right);
    both

  (* The text of a C function that fills a buffer with what fits, and gives the whole length. *)
  let fetch copy_into =
    let buffer = create 32 in
    let length = copy_into buffer 32 in
    if length <= 32 then freeze (sub buffer 0 length)
    else
      let whole = create length in
      ignore (copy_into whole length);
      freeze whole

  (* 64-bit words *)

  external word : int -> int64 = "%int.to_word"
  external int : int64 -> int = "%word.to_int"
  external add : int64 -> int64 -> int64 = "%word.add"
  external subtract : int64 -> int64 -> int64 = "%word.sub"
  external multiply : int64 -> int64 -> int64 = "%word.mul"
  external divide : int64 -> int64 -> int64 = "%word.div"
  external mask : int64 -> int64 -> int64 = "%word.and"
  external shift_right : int64 -> int64 -> int64 = "%word.shr"
  external word_below : int64 -> int64 -> bool = "%word.below"
  external bits : float -> int64 = "%float.to_bits"
  external of_bits : int64 -> float = "%float.of_bits"

  (* An unsigned word divided by an even base. Halving both first keeps the sign bit clear. *)
  let quotient value base = divide (shift_right value 1L) (word (base lsr 1))

  (* Growing text *)

  type buffer = { mutable bytes : bytes; mutable used : int; initial : bytes }

  let buffer capacity =
    let bytes = create capacity in
    { bytes; used = 0; initial = bytes }

  let grow buffer more =
    let bytes = create (max (2 * size buffer.bytes) (buffer.used + more)) in
    blit buffer.bytes 0 bytes 0 buffer.used;
    buffer.bytes <- bytes

  let add_char buffer char =
    let used = buffer.used in
    if used >= size buffer.bytes then grow buffer 1;
    set buffer.bytes used char;
    buffer.used <- used + 1

  let add_part buffer bytes start count =
    let used = buffer.used in
    if used + count > size buffer.bytes then grow buffer count;
    if count = 1 then set buffer.bytes used (get bytes start)
    else blit bytes start buffer.bytes used count;
    buffer.used <- used + count

  let contents buffer = freeze (sub buffer.bytes 0 buffer.used)

  (* Channels, by the runtime's numbers. Its functions give -2 when they fail. *)

  type reader = { reading : int }
  type writer = { writing : int }

  external write : int -> bytes -> int -> int -> int = "pipeline_write"
  external write_byte : int -> char -> int = "pipeline_write_byte"
  external write_int : int -> int -> int = "pipeline_write_int"
  external flush : int -> int = "pipeline_flush"
  external read_byte : int -> int = "pipeline_read_byte"
  external last_error : bytes -> int -> int = "pipeline_last_error"

  let fail prefix = raise (Sys_error (freeze (append (thaw prefix) (thaw (fetch last_error)))))
  let checked result = if result = -2 then fail "" else result
  let check result = if result = -2 then fail ""

  (* Where a format's text goes, and how the printer of a `%a` is called. *)
  type target = Channel of int | Text of buffer
  type ('b, 'c) sink = { target : target; call : ('b -> 'c) -> unit }
end

(* A format takes its arguments, and then hands a continuation the function that writes them. *)
type ('a, 'b, 'c, 'd) format4 = Format of string * (((('b, 'c) Raw.sink -> unit) -> 'd) -> 'a)
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'f) format4
