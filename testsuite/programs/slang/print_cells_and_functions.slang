(* Cells are numbered in order of creation, an inner one before the one that holds it. *)
let first : int ref = ref 0 in (ref (ref first), (first, fun (n : int) -> n end)) end
