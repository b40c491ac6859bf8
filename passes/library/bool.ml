(* Truth values. *)

type t = bool = false | true

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%and"
external ( || ) : bool -> bool -> bool = "%or"
external equal : t -> t -> bool = "%structural.eq"
external compare : t -> t -> int = "%structural.compare"
external to_int : t -> int = "%ordinal"

let to_float truth = if truth then 1. else 0.
let to_string = string_of_bool
