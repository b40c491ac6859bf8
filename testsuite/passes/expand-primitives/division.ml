let quotients a b = (a / 2, a / b)
