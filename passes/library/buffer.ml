(* Text that grows at its end. *)

type t = Raw.buffer

let create capacity : t = Raw.buffer (max 1 capacity)
let length (buffer : t) = buffer.Raw.used
let contents : t -> string = Raw.contents
let to_bytes buffer = Raw.thaw (contents buffer)
let clear (buffer : t) = buffer.Raw.used <- 0
let reset buffer = clear buffer; buffer.Raw.bytes <- buffer.Raw.initial

let truncate buffer count =
  if count < 0 || count > length buffer then invalid_arg "Buffer.truncate";
  buffer.Raw.used <- count

let nth buffer index =
  if Raw.below index (length buffer) then Raw.get buffer.Raw.bytes index else invalid_arg "Buffer.nth"

let sub buffer start count =
  if not (Raw.within start count (length buffer)) then invalid_arg "Buffer.sub";
  Raw.freeze (Raw.sub buffer.Raw.bytes start count)

let blit buffer start target offset count =
  if not (Raw.within start count (length buffer) && Raw.within offset count (Raw.size target)) then
    invalid_arg "Buffer.blit";
  Raw.blit buffer.Raw.bytes start target offset count

let output_buffer channel buffer = output channel buffer.Raw.bytes 0 (length buffer)

(* Adding *)

let add_char : t -> char -> unit = Raw.add_char
let add_bytes (buffer : t) bytes = Raw.add_part buffer bytes 0 (Raw.size bytes)
let add_string buffer text = add_bytes buffer (Raw.thaw text)
let add_buffer (buffer : t) other = Raw.add_part buffer other.Raw.bytes 0 (length other)

let add_subbytes (buffer : t) bytes start count =
  if not (Raw.within start count (Raw.size bytes)) then invalid_arg "Buffer.add_substring/add_subbytes";
  Raw.add_part buffer bytes start count

let add_substring buffer text start count = add_subbytes buffer (Raw.thaw text) start count

(* What was read before the end of the file is kept. *)
let add_channel buffer channel count =
  if count < 0 || count > Raw.max_string_length then invalid_arg "Buffer.add_channel";
  let stop = length buffer + count in
  if stop > Raw.size buffer.Raw.bytes then Raw.grow buffer count;
  while length buffer < stop do
    match input channel buffer.Raw.bytes (length buffer) (stop - length buffer) with
    | 0 -> raise End_of_file
    | got -> buffer.Raw.used <- length buffer + got
  done

(* Replaces `$name`, `$(name)` and `${name}`; a backslash before the dollar keeps it. *)
let add_substitute buffer value_of text =
  let stop = String.length text in
  let rec name_end index =
    match if index < stop then text.[index] else ' ' with
    | 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> name_end (index + 1)
    | _ -> index
  in
  let rec matching opening closing depth index =
    if index = stop then raise Not_found
    else if text.[index] = closing && depth = 0 then index
    else
      let change = if text.[index] = opening then 1 else if text.[index] = closing then -1 else 0 in
      matching opening closing (depth + change) (index + 1)
  in
  let rec from index =
    if index < stop then
      match (text.[index], if index + 1 < stop then Some text.[index + 1] else None) with
      | '\\', Some '$' -> add_char buffer '$'; from (index + 2)
      | '\\', Some next -> add_char buffer '\\'; add_char buffer next; from (index + 2)
      | '$', Some '(' -> replace (index + 2) (matching '(' ')' 0 (index + 2)) 1
      | '$', Some '{' -> replace (index + 2) (matching '{' '}' 0 (index + 2)) 1
      | '$', Some _ -> replace (index + 1) (name_end (index + 2)) 0
      | '$', None -> raise Not_found
      | char, _ -> add_char buffer char; from (index + 1)
  and replace start finish skipped =
    add_string buffer (value_of (String.sub text start (finish - start)));
    from (finish + skipped)
  in
  from 0

(* Binary integers *)

let add_uint8 buffer n = add_char buffer (Raw.char (n land 255))
let add_uint16_le buffer n = add_uint8 buffer n; add_uint8 buffer (n asr 8)
let add_uint16_be buffer n = add_uint8 buffer (n asr 8); add_uint8 buffer n

open struct
  let add_by set count buffer n =
    let bytes = Raw.create count in
    set bytes 0 n;
    add_bytes buffer bytes
end

let add_int32_le buffer n = add_by Bytes.set_int32_le 4 buffer n
let add_int32_be buffer n = add_by Bytes.set_int32_be 4 buffer n
let add_int64_le buffer n = add_by Bytes.set_int64_le 8 buffer n
let add_int64_be buffer n = add_by Bytes.set_int64_be 8 buffer n
let add_int8 = add_uint8
let add_int16_le = add_uint16_le
let add_int16_be = add_uint16_be
let add_uint16_ne = add_uint16_le
let add_int16_ne = add_uint16_le
let add_int32_ne = add_int32_le
let add_int64_ne = add_int64_le

(* Unicode *)

let add_utf_8_uchar buffer uchar =
  let code = Uchar.to_int uchar in
  let lead, following =
    if code < 0x80 then (0, 0) else if code < 0x800 then (0xC0, 1)
    else if code < 0x1_0000 then (0xE0, 2) else (0xF0, 3)
  in
  add_uint8 buffer (lead lor (code lsr (6 * following)));
  for place = following - 1 downto 0 do
    add_uint8 buffer (0x80 lor ((code lsr (6 * place)) land 0x3F))
  done

open struct
  let add_utf_16 add_unit buffer uchar =
    match Uchar.to_int uchar - 0x1_0000 with
    | beyond when beyond < 0 -> add_unit buffer (Uchar.to_int uchar)
    | beyond ->
        add_unit buffer (0xD800 lor (beyond lsr 10));
        add_unit buffer (0xDC00 lor (beyond land 0x3FF))
end

let add_utf_16le_uchar buffer uchar = add_utf_16 add_uint16_le buffer uchar
let add_utf_16be_uchar buffer uchar = add_utf_16 add_uint16_be buffer uchar

(* Sequences *)

let to_seqi buffer =
  Seq.unfold (fun index -> if index < length buffer then Some ((index, nth buffer index), index + 1) else None) 0

let to_seq buffer = Seq.map snd (to_seqi buffer)
let add_seq buffer seq = Seq.iter (add_char buffer) seq

let of_seq seq =
  let buffer = create 32 in
  add_seq buffer seq;
  buffer
