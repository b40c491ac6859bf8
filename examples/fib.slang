let fib (n : int) : int =
  if n < 2 then n else fib (n - 1) + fib (n - 2) end
in
  fib 20
end
