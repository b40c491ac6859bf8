(* Recursion ten million deep, and not in tail position. *)
let sum (n : int) : int =
  if n = 0 then 0 else n + sum (n - 1) end
in
  sum 10000000
end
