let rev_pair (p : int * int) : int * int = (snd p, fst p) in
  rev_pair (21, 17)
end
