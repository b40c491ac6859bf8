(* The garbage collector. It sizes itself: settings are remembered, and change nothing. *)

type control = {
  mutable minor_heap_size : int;
  mutable major_heap_increment : int;
  mutable space_overhead : int;
  mutable verbose : int;
  mutable max_overhead : int;
  mutable stack_limit : int;
  mutable allocation_policy : int;
  window_size : int;
  custom_major_ratio : int;
  custom_minor_ratio : int;
  custom_minor_max_size : int;
}

external minor : unit -> unit = "%collect"
external major : unit -> unit = "%collect"
external full_major : unit -> unit = "%collect"
external compact : unit -> unit = "%collect"

let major_slice (_ : int) = major (); 0

open struct
  let settings =
    ref
      { minor_heap_size = 262144; major_heap_increment = 15; space_overhead = 120; verbose = 0;
        max_overhead = 500; stack_limit = 0; allocation_policy = 2; window_size = 1;
        custom_major_ratio = 44; custom_minor_ratio = 100; custom_minor_max_size = 8192 }

  let copy control = { control with verbose = control.verbose }
end

let get () = copy !settings
let set control = settings := copy control
