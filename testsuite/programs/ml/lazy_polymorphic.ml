(* A polymorphic suspension still runs once. *)
type 'a cell = Nil | Cons of 'a * 'a cell Lazy.t

let empty = lazy Nil
let noisy = lazy (fun x -> print_string "."; x)
let once = lazy (print_string "!"; Nil)
let twice x = let f = lazy (print_string "?"; fun y -> y) in Lazy.force f (Lazy.force f x)
let () = print_int (twice 2); print_string (twice "b")
let first default stream = match Lazy.force stream with Nil -> default | Cons (x, _) -> x

let () =
  print_int (first 0 once);
  print_string (first "" once);
  print_int (Lazy.force noisy (first 1 empty));
  print_endline (Lazy.force noisy (first "a" empty))
