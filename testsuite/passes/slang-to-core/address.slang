begin ref 0; ref true end
