let rec sum n = if n = 0 then 0 else (n * 2) + sum (n - 1)
let () = print_endline (string_of_int (sum 100))
