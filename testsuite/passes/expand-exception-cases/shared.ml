let first f = match f () with 0 | (exception Not_found) -> "none" | _ -> "other"
