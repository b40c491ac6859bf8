let a : int = 1 in
  if a < 2 then a else 0 end
