let fine = 1
let wrong = fine ^ "a"
