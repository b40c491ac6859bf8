module Twice (Given : sig val step : int -> int end) = struct
  let run x = Given.step (Given.step x)
end
module Up = Twice (struct let step x = x end)
let two = Up.run 0
