(* `complain` always raises, so it is not worth copying, however small. *)
let complain a b = raise (Invalid_argument (if a + b > a * b then "sum" else "product"))
let pick a b = if a < 0 then complain a b else if b < 0 then complain b a else a + b
let () = print_int (pick (Sys.opaque_identity 1) 2 + pick 3 (Sys.opaque_identity 4))
