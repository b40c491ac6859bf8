true || (false && true)
