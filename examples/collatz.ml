(* The longest Collatz chain that starts below a limit. *)
let rec steps n count =
  if n = 1 then count
  else if n mod 2 = 0 then steps (n / 2) (count + 1)
  else steps (3 * n + 1) (count + 1)

let longest limit =
  let best = ref 0 in
  for n = 1 to limit do
    best := max !best (steps n 0)
  done;
  !best

let () = print_int (longest 1000)
