let later = lazy (print_int 1)
