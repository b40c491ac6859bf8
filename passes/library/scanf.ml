(* Formatted input. *)

exception Scan_failure = Scans.Scan_failure

module Scanning = struct
  type in_channel = Scans.source
  type scanbuf = in_channel
  type file_name = string

  let from_channel (channel : Raw.reader) : in_channel =
    Scans.source "unnamed Stdlib input channel" channel.Raw.reading (fun () ->
        Raw.checked (Raw.read_byte channel.Raw.reading))

  let stdin = from_channel stdin
  let stdib = stdin
  let open_in path : in_channel = { (from_channel (open_in path)) with Scans.name = path }
  let open_in_bin = open_in
  let from_file = open_in
  let from_file_bin = open_in

  let close_in (source : in_channel) =
    if source.Scans.channel >= 0 then close_in { Raw.reading = source.Scans.channel }

  let from_function next : in_channel =
    Scans.source "unnamed function" (-1) (fun () -> try Char.code (next ()) with End_of_file -> -1)

  let from_string text : in_channel =
    let index = ref (-1) in
    Scans.source "unnamed character string" (-1) (fun () ->
        incr index;
        if !index < String.length text then Char.code text.[!index] else -1)

  let end_of_input (source : in_channel) = Scans.peek source < 0
  let beginning_of_input (source : in_channel) = Scans.count source = 0
  let name_of_input (source : in_channel) = source.Scans.name
end

(* All of the input is scanned before `receiver` runs, so that its failures are its own. *)
let kscanf (source : Scanning.in_channel) on_failure (Scans.Scan scan) receiver =
  match scan source with
  | deliver -> deliver receiver
  | exception ((Scan_failure _ | Failure _ | End_of_file) as failure) -> on_failure source failure

open struct
  let locate_failure source = function
    | Scan_failure reason | Failure reason ->
        let place = string_of_int (Scans.count source) in
        raise (Scan_failure ("scanf: bad input at char number " ^ place ^ ": " ^ reason))
    | failure -> raise failure

  (* A source looks one byte ahead, so each channel must keep the same one. *)
  let sources = ref []

  let source_of channel =
    if not (List.mem_assoc channel !sources) then
      sources := (channel, Scanning.from_channel channel) :: !sources;
    List.assoc channel !sources
end

let bscanf source format receiver = kscanf source locate_failure format receiver
let scanf format receiver = bscanf Scanning.stdin format receiver
let sscanf text format receiver = bscanf (Scanning.from_string text) format receiver
let ksscanf text on_failure format receiver = kscanf (Scanning.from_string text) on_failure format receiver
let fscanf channel format receiver = bscanf (source_of channel) format receiver
let kfscanf channel on_failure format receiver = kscanf (source_of channel) on_failure format receiver
let unescaped text = sscanf ("\"" ^ text ^ "\"") "%S%!" (fun text -> text)
