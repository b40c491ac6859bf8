let attempt f =
  let exception Stop of int in
  try f (Stop 1) with Stop n -> n
