module Sealed : sig end = struct let secret = 1 end
let leak = Sealed.secret
