let sum (n : int) : int =
  if n = 0 then 0 else n * 2 + sum (n - 1) end
in
  sum 100
end
