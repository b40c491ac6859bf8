(* Lists. Every function calls its argument from the first element on, except the right folds. *)

type 'a t = 'a list = [] | ( :: ) of 'a * 'a list

let rec fold_left f total = function [] -> total | x :: rest -> fold_left f (f total x) rest
let rec fold_right f list total = match list with [] -> total | x :: rest -> f x (fold_right f rest total)
let cons x rest = x :: rest
let hd = function x :: _ -> x | [] -> failwith "hd"
let tl = function _ :: rest -> rest | [] -> failwith "tl"

let length list =
  let rec count sum = function [] -> sum | _ :: rest -> count (sum + 1) rest in
  count 0 list

let rec compare_lengths a b =
  match (a, b) with [], [] -> 0 | [], _ -> -1 | _, [] -> 1 | _ :: a, _ :: b -> compare_lengths a b

let rec compare_length_with list n =
  match list with
  | [] -> compare 0 n
  | _ :: rest -> if n <= 0 then 1 else compare_length_with rest (n - 1)

open struct
  let rec drop count = function _ :: rest when count > 0 -> drop (count - 1) rest | list -> list
  let from_index list index = if index < 0 then invalid_arg "List.nth" else drop index list
end

let nth list index = match from_index list index with x :: _ -> x | [] -> failwith "nth"
let nth_opt list index = match from_index list index with x :: _ -> Some x | [] -> None

(* Building *)

let append = ( @ )
let rec rev_append front back = match front with [] -> back | x :: rest -> rev_append rest (x :: back)
let rev list = rev_append list []
let rec concat = function [] -> [] | [ last ] -> last | list :: rest -> list @ concat rest
let flatten = concat

let init count f =
  if count < 0 then invalid_arg "List.init";
  Array.to_list (Array.init count f)

(* Iterating *)

let rec iter (f : _ -> unit) = function [] -> () | x :: rest -> f x; iter f rest
let iteri (f : _ -> _ -> unit) list = ignore (fold_left (fun index x -> f index x; index + 1) 0 list)
let rec map f = function [] -> [] | x :: rest -> let y = f x in y :: map f rest

let mapi f list =
  let rec from index = function [] -> [] | x :: rest -> let y = f index x in y :: from (index + 1) rest in
  from 0 list

let rev_map f list = fold_left (fun mapped x -> f x :: mapped) [] list
let filter keep list = rev (fold_left (fun kept x -> if keep x then x :: kept else kept) [] list)
let find_all = filter

let filteri keep list =
  let index = ref (-1) in
  filter (fun x -> incr index; keep !index x) list

let filter_map f list =
  rev (fold_left (fun kept x -> match f x with Some y -> y :: kept | None -> kept) [] list)

let concat_map f list = rev (fold_left (fun joined x -> rev_append (f x) joined) [] list)

let fold_left_map f total list =
  let rec step total mapped = function
    | [] -> (total, rev mapped)
    | x :: rest -> let total, y = f total x in step total (y :: mapped) rest
  in
  step total [] list

let partition_map f list =
  let rec step left right = function
    | [] -> (rev left, rev right)
    | x :: rest -> (
        match f x with
        | Either.Left y -> step (y :: left) right rest
        | Either.Right y -> step left (y :: right) rest)
  in
  step [] [] list

let partition test list =
  let rec step yes no = function
    | [] -> (rev yes, rev no)
    | x :: rest -> if test x then step (x :: yes) no rest else step yes (x :: no) rest
  in
  step [] [] list

(* Two lists at once *)

open struct
  let rec fold_both name f total a b =
    match (a, b) with
    | x :: a, y :: b -> fold_both name f (f total x y) a b
    | [], [] -> total
    | _ -> invalid_arg name

  let rec map_both name f a b =
    match (a, b) with
    | x :: a, y :: b -> let z = f x y in z :: map_both name f a b
    | [], [] -> []
    | _ -> invalid_arg name

  let rec exists_both name test a b =
    match (a, b) with
    | x :: a, y :: b -> test x y || exists_both name test a b
    | [], [] -> false
    | _ -> invalid_arg name
end

let fold_left2 f total a b = fold_both "List.fold_left2" f total a b
let iter2 f a b = fold_both "List.iter2" (fun () x y -> f x y) () a b
let rev_map2 f a b = fold_both "List.rev_map2" (fun mapped x y -> f x y :: mapped) [] a b
let map2 f a b = map_both "List.map2" f a b
let combine a b = map_both "List.combine" (fun x y -> (x, y)) a b
let exists2 test a b = exists_both "List.exists2" test a b
let for_all2 test a b = not (exists_both "List.for_all2" (fun x y -> not (test x y)) a b)
let split pairs = (map fst pairs, map snd pairs)

let rec fold_right2 f a b total =
  match (a, b) with
  | x :: a, y :: b -> f x y (fold_right2 f a b total)
  | [], [] -> total
  | _ -> invalid_arg "List.fold_right2"

(* Searching *)

let rec exists test = function [] -> false | x :: rest -> test x || exists test rest
let rec for_all test = function [] -> true | x :: rest -> test x && for_all test rest
let rec mem x = function [] -> false | y :: rest -> compare y x = 0 || mem x rest
let rec memq x = function [] -> false | y :: rest -> y == x || memq x rest
let rec find test = function [] -> raise Not_found | x :: rest -> if test x then x else find test rest
let rec find_opt test = function [] -> None | x :: rest -> if test x then Some x else find_opt test rest

let rec find_map f = function
  | [] -> None
  | x :: rest -> ( match f x with None -> find_map f rest | found -> found)

(* Association lists *)

open struct
  let rec remove_first test = function
    | [] -> []
    | x :: rest -> if test x then rest else x :: remove_first test rest
end

let assoc key pairs = snd (find (fun (k, _) -> compare k key = 0) pairs)
let assq key pairs = snd (find (fun (k, _) -> k == key) pairs)
let assoc_opt key pairs = Option.map snd (find_opt (fun (k, _) -> compare k key = 0) pairs)
let assq_opt key pairs = Option.map snd (find_opt (fun (k, _) -> k == key) pairs)
let mem_assoc key pairs = exists (fun (k, _) -> compare k key = 0) pairs
let mem_assq key pairs = exists (fun (k, _) -> k == key) pairs
let remove_assoc key pairs = remove_first (fun (k, _) -> compare k key = 0) pairs
let remove_assq key pairs = remove_first (fun (k, _) -> k == key) pairs

(* Sorting, in an array: merging lists would allocate a cell for each comparison. *)

open struct
  let sorted order list =
    let array = Array.of_list list in
    Array.stable_sort order array;
    array
end

let stable_sort order = function ([] | [ _ ]) as list -> list | list -> Array.to_list (sorted order list)
let sort = stable_sort
let fast_sort = stable_sort

let sort_uniq order list =
  let prepend x = function y :: rest when order x y = 0 -> x :: rest | later -> x :: later in
  Array.fold_right prepend (sorted order list) []

let rec merge order a b =
  match (a, b) with
  | [], rest | rest, [] -> rest
  | x :: after_x, y :: after_y ->
      if order x y <= 0 then x :: merge order after_x b else y :: merge order a after_y

(* Comparing *)

let rec equal same (a : 'a list) (b : 'a list) =
  match (a, b) with x :: a, y :: b -> same x y && equal same a b | [], [] -> true | _ -> false

let rec compare order (a : 'a list) (b : 'a list) =
  match (a, b) with
  | x :: a, y :: b -> ( match order x y with 0 -> compare order a b | sign -> sign)
  | _ -> compare_lengths a b

(* Sequences *)

let rec to_seq list : _ Seq.t = fun () ->
  match list with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)

let of_seq seq = rev (Seq.fold_left (fun rest x -> x :: rest) [] seq)
