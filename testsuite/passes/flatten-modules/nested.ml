module Outer = struct
  module Inner = struct let x = 1 end
  let y = Inner.x
end
open Outer
let z = y
