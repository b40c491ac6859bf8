let first = __LINE__
let second = __LINE__
