let n : int ref = ref 3 in begin while 0 < !n do n := (!n - 1) end; !n end end
