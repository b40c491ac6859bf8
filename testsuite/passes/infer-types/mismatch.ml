let sum = 1 + "two"
