let size = function Some (_ : string) -> Some 1 | None as none -> none
