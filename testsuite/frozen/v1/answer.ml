type shape = Square of int | Box of { width : int; mutable height : float }

exception Done of int

let rec area = function
  | [] -> 0
  | Square side :: rest -> (side * side) + area rest
  | Box { width; height } :: rest when height > 0. -> (width * truncate height) + area rest
  | _ :: rest -> raise (Done (area rest))

let () =
  let scale = Sys.opaque_identity (fun x -> x * 2) and sums = [| 0 |] in
  for side = 1 to 3 do
    sums.(0) <- sums.(0) + area [ Square side ]
  done;
  let box = try area [ Box { width = 1; height = -0. }; Box { width = 2; height = 3.5 } ] with Done n -> n in
  print_int (scale (sums.(0) + box + 1));
  print_newline ()
