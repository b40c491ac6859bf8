let () = raise Exit
