(* Combinators on functions. *)

exception Finally_raised of exn

let id x = x
let const x _ = x
let flip f a b = f b a
let negate test x = not (test x)

let protect ~(finally : unit -> unit) work =
  let clean_up () = try finally () with failure -> raise (Finally_raised failure) in
  match work () with
  | result -> clean_up (); result
  | exception failure -> clean_up (); raise failure
