(* Exceptions as text. No backtraces are recorded. *)

type t = exn

open struct
  external describe : exn -> string * printable list = "%describe_exception"

  (* Two exceptions are defined elsewhere than in OCaml's library. *)
  let describe failure =
    match describe failure with
    | "Stdlib.Lazy_undefined", arguments -> ("CamlinternalLazy.Undefined", arguments)
    | "Stdlib.Scans.Scan_failure", arguments -> ("Stdlib.Scanf.Scan_failure", arguments)
    | described -> described

  let printers : (exn -> string option) list ref = ref []

  let argument = function
    | Printable_int n -> string_of_int n
    | Printable_string text -> "\"" ^ String.escaped text ^ "\""
    | Printable_float x -> string_of_float x
    | Unprintable -> "_"

  let located (file, line, column) length reason =
    let number = string_of_int in
    String.concat ""
      [ "File \""; file; "\", line "; number line; ", characters "; number column; "-";
        number (column + length); ": "; reason ]
end

let register_printer printer = printers := printer :: !printers
let use_printers failure = List.find_map (fun printer -> try printer failure with _ -> None) !printers
let exn_slot_name failure = fst (describe failure)

let to_string_default = function
  | Out_of_memory -> "Out of memory"
  | Stack_overflow -> "Stack overflow"
  | Match_failure place -> located place 5 "Pattern matching failed"
  | Assert_failure place -> located place 6 "Assertion failed"
  | Undefined_recursive_module place -> located place 6 "Undefined recursive module"
  | failure -> (
      match describe failure with
      | name, [] -> name
      | name, arguments -> name ^ "(" ^ String.concat ", " (List.map argument arguments) ^ ")")

let rec to_string failure =
  match (use_printers failure, failure) with
  | Some text, _ -> text
  | None, Fun.Finally_raised inner -> "Fun.Finally_raised: " ^ to_string inner
  | None, _ -> to_string_default failure

open struct
  let report failure = prerr_endline ("Uncaught exception: " ^ to_string failure)
end

let print f x = try f x with failure -> report failure; raise failure
let catch f x = try f x with failure -> flush stdout; report failure; exit 2
let record_backtrace (_ : bool) = ()
let backtrace_status () = false
let get_backtrace () = ""
let print_backtrace (_ : out_channel) = ()
