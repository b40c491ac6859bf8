begin ref 0; (ref 1, fun (n : int) -> n end) end
