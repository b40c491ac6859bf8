let less ~from ~take = from - take
let three = less ~take:2 ~from:5
