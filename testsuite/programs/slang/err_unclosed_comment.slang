1 +
(* outer (* inner *)
2
