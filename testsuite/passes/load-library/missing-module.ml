let () = Format.printf "a"
