(* The result of one library functor is the argument of another, and no `compare` is written. *)
module Ints = Set.Make (Int)
module Families = Set.Make (Ints)
module Names = Map.Make (Ints)

let () =
  let a = Ints.of_list [ 1; 2 ] and b = Ints.of_list [ 2; 1 ] in
  print_int (Families.cardinal (Families.of_list [ a; b; Ints.empty ]));
  print_endline (Names.find b (Names.singleton a " same"))
