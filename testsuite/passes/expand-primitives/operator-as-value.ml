let plus = ( + )
