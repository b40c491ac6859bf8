(* The process and the file system. *)

open struct
  external argument_count : unit -> int = "pipeline_argument_count"
  external argument : int -> bytes -> int -> int = "pipeline_argument"
  external environment : string -> bytes -> int -> int = "pipeline_environment"
  external access : string -> int = "pipeline_file_exists"
  external unlink : string -> int = "pipeline_remove"
  external move : string -> string -> int = "pipeline_rename"
end

type backend_type = Native | Bytecode | Other of string

exception Break

external time : unit -> float = "pipeline_time"
external opaque_identity : 'a -> 'a = "%opaque"

let argv = Array.init (argument_count ()) (fun index -> Raw.fetch (argument index))
let executable_name = if Array.length argv > 0 then argv.(0) else ""
let interactive = ref false
let backend_type = Native
let os_type = "Unix"
let unix = true
let win32 = false
let cygwin = false
let word_size = 64
let int_size = 63
let big_endian = false
let max_string_length = Raw.max_string_length
let max_array_length = Raw.max_array_length
let max_floatarray_length = Raw.max_array_length
let ocaml_version = "4.13.1"
let getenv_opt name = if environment name Bytes.empty 0 < 0 then None else Some (Raw.fetch (environment name))
let getenv name = match getenv_opt name with Some value -> value | None -> raise Not_found
let file_exists path = access path = 0
let remove path = if unlink path < 0 then Raw.fail (path ^ ": ")
let rename old_path new_path = Raw.check (move old_path new_path)
