let id, nothing = ((fun x -> x), None)
