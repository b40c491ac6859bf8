let rec ones = 1 :: ones
