(* Input and output. The runtime holds the buffers. *)

type in_channel = Raw.reader
type out_channel = Raw.writer

type open_flag =
  | Open_rdonly
  | Open_wronly
  | Open_append
  | Open_creat
  | Open_trunc
  | Open_excl
  | Open_binary
  | Open_text
  | Open_nonblock

let stdin : in_channel = { Raw.reading = 0 }
let stdout : out_channel = { Raw.writing = 1 }
let stderr : out_channel = { Raw.writing = 2 }

open struct
  external open_path : string -> int -> int -> int = "pipeline_open"
  external close : int -> int = "pipeline_close"
  external seek : int -> int -> int = "pipeline_seek"
  external position : int -> int = "pipeline_position"
  external channel_length : int -> int = "pipeline_channel_length"
  external read : int -> bytes -> int -> int -> int = "pipeline_read"
  external line_length : int -> int = "pipeline_line_length"

  (* Linux's `O_` flags. *)
  let rec flag_bits = function
    | [] -> 0
    | flag :: rest ->
        let bits =
          match flag with
          | Open_rdonly | Open_binary | Open_text -> 0
          | Open_wronly -> 0o1
          | Open_creat -> 0o100
          | Open_excl -> 0o200
          | Open_trunc -> 0o1000
          | Open_append -> 0o2001
          | Open_nonblock -> 0o4000
        in
        bits lor flag_bits rest

  let open_file flags permissions path =
    let channel = open_path path (flag_bits flags) permissions in
    if channel < 0 then Raw.fail (path ^ ": ") else channel

  (* Every output channel that has been opened, for `flush_all`. *)
  let writers = ref [ 1; 2 ]
end

(* Output *)

let open_out_gen flags permissions path : out_channel =
  let writing = open_file flags permissions path in
  writers := writing :: !writers;
  { Raw.writing }

let open_out path = open_out_gen [ Open_wronly; Open_creat; Open_trunc ] 0o666 path
let open_out_bin = open_out
let flush (channel : out_channel) = Raw.check (Raw.flush channel.Raw.writing)

let flush_all () =
  let rec each = function [] -> () | channel :: rest -> ignore (Raw.flush channel); each rest in
  each !writers

let output_char (channel : out_channel) char = Raw.check (Raw.write_byte channel.Raw.writing char)
let output_byte channel code = output_char channel (Raw.char (code land 255))

let output_bytes (channel : out_channel) bytes =
  Raw.check (Raw.write channel.Raw.writing bytes 0 (Raw.size bytes))

let output_string channel text = output_bytes channel (Raw.thaw text)

open struct
  let output_part name (channel : out_channel) bytes start count =
    if not (Raw.within start count (Raw.size bytes)) then invalid_arg name;
    Raw.check (Raw.write channel.Raw.writing bytes start count)
end

let output channel bytes start count = output_part "output" channel bytes start count

let output_substring channel text start count =
  output_part "output_substring" channel (Raw.thaw text) start count

let output_binary_int channel n =
  for place = 3 downto 0 do
    output_byte channel (n asr (8 * place))
  done

let seek_out (channel : out_channel) offset = Raw.check (seek channel.Raw.writing offset)
let pos_out (channel : out_channel) = Raw.checked (position channel.Raw.writing)
let out_channel_length (channel : out_channel) = Raw.checked (channel_length channel.Raw.writing)
let close_out (channel : out_channel) = Raw.check (close channel.Raw.writing)
let close_out_noerr (channel : out_channel) = ignore (close channel.Raw.writing)
let set_binary_mode_out (_ : out_channel) (_ : bool) = ()

(* Input *)

let open_in_gen flags permissions path : in_channel =
  { Raw.reading = open_file flags permissions path }

let open_in path = open_in_gen [ Open_rdonly ] 0 path
let open_in_bin = open_in

let input_byte (channel : in_channel) =
  let code = Raw.read_byte channel.Raw.reading in
  if code >= 0 then code else (Raw.check code; raise End_of_file)

let input_char channel = Raw.char (input_byte channel)

let input (channel : in_channel) bytes start count =
  if not (Raw.within start count (Raw.size bytes)) then invalid_arg "input";
  Raw.checked (read channel.Raw.reading bytes start count)

let rec really_input channel bytes start count =
  if not (Raw.within start count (Raw.size bytes)) then invalid_arg "really_input";
  if count > 0 then
    match input channel bytes start count with
    | 0 -> raise End_of_file
    | got -> really_input channel bytes (start + got) (count - got)

let really_input_string channel count =
  if count < 0 then invalid_arg "Bytes.create";
  let bytes = Raw.create count in
  really_input channel bytes 0 count;
  Raw.freeze bytes

let input_line (channel : in_channel) =
  let channel = channel.Raw.reading in
  (* The runtime measures only what it has ready, so a line may come in several pieces. *)
  let rec finish line =
    match Raw.checked (line_length channel) with
    | 0 -> if line.Raw.used = 0 then raise End_of_file else Raw.contents line
    | ready -> take line ready
  and take line ready =
    let used = line.Raw.used in
    if used + ready > Raw.size line.Raw.bytes then Raw.grow line ready;
    ignore (read channel line.Raw.bytes used ready);
    let is_whole = Raw.get line.Raw.bytes (used + ready - 1) = '\n' in
    line.Raw.used <- (if is_whole then used + ready - 1 else used + ready);
    if is_whole then Raw.contents line else finish line
  in
  finish (Raw.buffer 0)

let input_binary_int channel =
  let n = ref 0 in
  for _ = 1 to 4 do
    n := (!n lsl 8) lor input_byte channel
  done;
  (!n lsl 31) asr 31

let seek_in (channel : in_channel) offset = Raw.check (seek channel.Raw.reading offset)
let pos_in (channel : in_channel) = Raw.checked (position channel.Raw.reading)
let in_channel_length (channel : in_channel) = Raw.checked (channel_length channel.Raw.reading)
let close_in (channel : in_channel) = ignore (close channel.Raw.reading)
let close_in_noerr = close_in
let set_binary_mode_in (_ : in_channel) (_ : bool) = ()

module LargeFile = struct
  let seek_out channel offset = seek_out channel (Raw.int offset)
  let pos_out channel = Raw.word (pos_out channel)
  let out_channel_length channel = Raw.word (out_channel_length channel)
  let seek_in channel offset = seek_in channel (Raw.int offset)
  let pos_in channel = Raw.word (pos_in channel)
  let in_channel_length channel = Raw.word (in_channel_length channel)
end

(* The standard streams *)

let print_char char = output_char stdout char
let print_string text = output_string stdout text
let print_bytes bytes = output_bytes stdout bytes
let print_int n = Raw.check (Raw.write_int 1 n)
let print_float x = print_string (string_of_float x)
let print_newline () = print_char '\n'; flush stdout
let print_endline text = print_string text; print_newline ()
let prerr_char char = output_char stderr char
let prerr_string text = output_string stderr text
let prerr_bytes bytes = output_bytes stderr bytes
let prerr_int n = Raw.check (Raw.write_int 2 n)
let prerr_float x = prerr_string (string_of_float x)
let prerr_newline () = prerr_char '\n'; flush stderr
let prerr_endline text = prerr_string text; prerr_newline ()
let read_line () = flush stdout; input_line stdin
let read_int () = int_of_string (read_line ())
let read_int_opt () = int_of_string_opt (read_line ())
let read_float () = float_of_string (read_line ())
let read_float_opt () = float_of_string_opt (read_line ())
