(* Formatted output. Nothing is written until a format has all of its arguments. *)

open struct
  let channel_sink (channel : out_channel) =
    { Raw.target = Channel channel.Raw.writing; call = (fun printer : unit -> printer channel) }

  let buffer_sink (buffer : Buffer.t) =
    { Raw.target = Text buffer; call = (fun printer : unit -> printer buffer) }

  let to_string write =
    let buffer = Raw.buffer 32 in
    write { Raw.target = Text buffer; call = (fun printer -> Buffer.add_string buffer (printer ())) };
    Raw.contents buffer
end

let kfprintf finish channel (Format (_, format)) = format (fun write -> write (channel_sink channel); finish channel)
let kbprintf finish buffer (Format (_, format)) = format (fun write -> write (buffer_sink buffer); finish buffer)
let ksprintf finish (Format (_, format)) = format (fun write -> finish (to_string write))
let ikfprintf finish (target : 'b) (Format (_, format) : (_, 'b, _, _) format4) = format (fun _ -> finish target)
let ikbprintf finish (buffer : Buffer.t) (format : (_, _, unit, _) format4) = ikfprintf finish buffer format
let kprintf = ksprintf
let fprintf channel (Format (_, format)) = format (fun write -> write (channel_sink channel))
let bprintf buffer (Format (_, format)) = format (fun write -> write (buffer_sink buffer))
let sprintf (Format (_, format)) = format to_string
let printf format = fprintf stdout format
let eprintf format = fprintf stderr format
let ifprintf target format = ikfprintf ignore target format
let ibprintf buffer format = ikbprintf ignore buffer format
