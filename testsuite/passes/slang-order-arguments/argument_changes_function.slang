let f : (unit -> int) ref = ref (fun (u : unit) -> 1 end) in !f (f := fun (u : unit) -> 2 end) end
