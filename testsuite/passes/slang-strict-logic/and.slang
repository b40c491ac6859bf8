let r : int ref = ref 0 in (false && begin r := 1; true end, !r) end
