let first f = match f () with 0 -> "zero" | _ -> "other" | exception Not_found -> "none"
