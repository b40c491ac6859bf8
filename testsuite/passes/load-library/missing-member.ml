let words = Gc.minor_words ()
