exception Empty
exception Nothing = Empty
let nothing = Nothing
