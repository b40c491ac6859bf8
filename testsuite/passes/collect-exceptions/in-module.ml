module Stack = struct exception Empty end
let empty = Stack.Empty
