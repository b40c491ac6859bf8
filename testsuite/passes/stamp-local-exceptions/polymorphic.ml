let escape (type a) (x : a) =
  let exception Found of a in
  try raise (Found x) with Found y -> y
