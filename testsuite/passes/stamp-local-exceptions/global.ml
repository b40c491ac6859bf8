exception Stop
let stop = Stop
