let keep = function Some (_ : int) as some -> some | None -> Some 0
