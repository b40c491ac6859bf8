let size = function Ok (_ : string) -> Ok 1 | Error (_ : int) as error -> error
