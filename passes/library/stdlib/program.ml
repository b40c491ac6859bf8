(* How a program starts and ends. Every program holds this code, so it is kept small. *)

(* An argument of an exception, as far as it can be shown. *)
type printable =
  | Printable_int of int
  | Printable_string of string
  | Printable_float of float
  | Unprintable

open struct
  external on_stack_overflow : exn -> unit = "%on_stack_overflow"
  external describe : exn -> string * printable list = "%describe_exception"
  external stop : int -> unit = "pipeline_exit"

  let last_action = ref (fun () -> ())
  let complain text = ignore (Raw.write 2 (Raw.thaw text) 0 (Raw.length text))

  let rec complain_of before = function
    | [] -> ()
    | argument :: rest ->
        complain before;
        (match argument with
        | Printable_int n -> ignore (Raw.write_int 2 n)
        | Printable_string text -> complain "\""; complain text; complain "\""
        | Printable_float _ | Unprintable -> complain "_");
        match rest with [] -> complain ")" | _ -> complain_of ", " rest
end

let () = on_stack_overflow Stack_overflow

(* An action is forgotten before it runs, so that it runs once even if it calls `exit`. *)
let at_exit action =
  let earlier = !last_action in
  last_action := fun () -> last_action := earlier; action (); !last_action ()

(* The runtime flushes every channel as the process ends. *)
let finish_program () = !last_action ()

let exit status =
  finish_program ();
  stop status;
  raise Exit

let report_uncaught failure =
  (try finish_program () with _ -> ());
  ignore (Raw.flush 1);
  let name, arguments = describe failure in
  complain "Fatal error: exception ";
  complain name;
  complain_of "(" arguments;
  complain "\n";
  stop 2
