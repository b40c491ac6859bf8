(* A lone binding of a constructor fails at its `let`; any other at its pattern. *)
let place f = try f () with Match_failure (_, line, column) -> Printf.printf "%d:%d\n" line column
let () = place (fun () -> let Some x = None in x)
let () = place (fun () -> let [] = [ 1 ] in ())
let () = place (fun () -> let [ _ ] = [] in ())
let () = place (fun () -> let 1, x = (2, ()) in x)
let () = place (fun () -> let y = () and Some x = None in x; y)
let () = print_float 0x1p2147483648
