let length = List.length []
