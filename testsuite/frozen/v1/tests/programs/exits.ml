let () = print_string (read_line ()); exit 3
