(* Computations that run at most once. *)

type 'a t = 'a lazy_t

exception Undefined = Lazy_undefined

let force = force_lazy
let force_val = force_lazy
let from_fun compute = lazy (compute ())
let from_val value = { suspension = Forced value }
let is_val cell = match cell.suspension with Forced _ -> true | _ -> false
let map f cell = lazy (f (force cell))
let map_val f cell = if is_val cell then from_val (f (force cell)) else map f cell
let lazy_from_fun = from_fun
let lazy_from_val = from_val
let lazy_is_val = is_val
