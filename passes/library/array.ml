(* Arrays. Each element is stored unboxed, at its own type. *)

type 'a t = 'a array

external length : 'a array -> int = "%array.length"
external get : 'a array -> int -> 'a = "%checked.array.get"
external set : 'a array -> int -> 'a -> unit = "%checked.array.set"
external unsafe_get : 'a array -> int -> 'a = "%array.get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array.set"

open struct
  (* Its elements must be set before they are read. *)
  external blank : int -> 'a array = "%array.new"

  let checked_blank name count =
    if Raw.below count (Raw.max_array_length + 1) then blank count else invalid_arg name

  let copy_upwards source start target offset count =
    for index = 0 to count - 1 do
      unsafe_set target (offset + index) (unsafe_get source (start + index))
    done

  let tabulate array f =
    for index = 0 to length array - 1 do
      unsafe_set array index (f index)
    done;
    array

  let part array start count =
    let copy = blank count in
    copy_upwards array start copy 0 count;
    copy

  let same_length name a b = if length a <> length b then invalid_arg name

  (* The first index at which `test` holds, or else `count`. *)
  let search count test =
    let rec from index = if index = count || test index then index else from (index + 1) in
    from 0
end

(* Making *)

let make count x = tabulate (checked_blank "Array.make" count) (fun _ -> x)
let create = make
let create_float count = tabulate (checked_blank "Float.Array.create" count) (fun _ -> 0.)
let make_float = create_float
let init count f = tabulate (checked_blank "Array.init" count) f
let make_matrix rows columns x = tabulate (checked_blank "Array.make" rows) (fun _ -> make columns x)
let create_matrix = make_matrix
let copy array = part array 0 (length array)

let sub array start count =
  if Raw.within start count (length array) then part array start count else invalid_arg "Array.sub"

let append front back =
  let both = blank (length front + length back) in
  copy_upwards front 0 both 0 (length front);
  copy_upwards back 0 both (length front) (length back);
  both

let concat arrays =
  let rec total sum = function [] -> sum | array :: rest -> total (sum + length array) rest in
  let whole = blank (total 0 arrays) in
  let rec place offset = function
    | [] -> whole
    | array :: rest ->
        copy_upwards array 0 whole offset (length array);
        place (offset + length array) rest
  in
  place 0 arrays

let of_list list =
  let rec count sum = function [] -> sum | _ :: rest -> count (sum + 1) rest in
  let array = blank (count 0 list) in
  let rec place index = function
    | [] -> array
    | x :: rest -> unsafe_set array index x; place (index + 1) rest
  in
  place 0 list

(* Changing *)

let fill array start count x =
  if not (Raw.within start count (length array)) then invalid_arg "Array.fill";
  for index = start to start + count - 1 do
    unsafe_set array index x
  done

let blit source start target offset count =
  if not (Raw.within start count (length source) && Raw.within offset count (length target)) then
    invalid_arg "Array.blit";
  if offset <= start || source != target then copy_upwards source start target offset count
  else
    for index = count - 1 downto 0 do
      unsafe_set target (offset + index) (unsafe_get source (start + index))
    done

(* Iterating *)

let iteri (f : _ -> _ -> unit) array =
  for index = 0 to length array - 1 do
    f index (unsafe_get array index)
  done

let iter f array = iteri (fun _ x -> f x) array
let mapi f array = tabulate (blank (length array)) (fun index -> f index (unsafe_get array index))
let map f array = tabulate (blank (length array)) (fun index -> f (unsafe_get array index))

let fold_left f total array =
  let rec from index total =
    if index = length array then total else from (index + 1) (f total (unsafe_get array index))
  in
  from 0 total

let fold_right f array total =
  let rec from index total =
    if index < 0 then total else from (index - 1) (f (unsafe_get array index) total)
  in
  from (length array - 1) total

let fold_left_map f total array =
  let total = ref total in
  let mapped = map (fun x -> let next, y = f !total x in total := next; y) array in
  (!total, mapped)

let iter2 f a b =
  same_length "Array.iter2: arrays must have the same length" a b;
  iteri (fun index x -> f x (unsafe_get b index)) a

let map2 f a b =
  same_length "Array.map2: arrays must have the same length" a b;
  mapi (fun index x -> f x (unsafe_get b index)) a

let to_list array = fold_right (fun x rest -> x :: rest) array []
let split pairs = (map fst pairs, map snd pairs)

let combine a b =
  same_length "Array.combine" a b;
  map2 (fun x y -> (x, y)) a b

(* Searching *)

let exists test array = search (length array) (fun index -> test (unsafe_get array index)) < length array
let for_all test array = not (exists (fun x -> not (test x)) array)
let mem x array = exists (fun y -> compare y x = 0) array
let memq x array = exists (fun y -> y == x) array

let exists2 test a b =
  same_length "Array.exists2" a b;
  search (length a) (fun index -> test (unsafe_get a index) (unsafe_get b index)) < length a

let for_all2 test a b =
  same_length "Array.for_all2" a b;
  not (exists2 (fun x y -> not (test x y)) a b)

let find_map f array =
  let rec from index =
    if index = length array then None
    else match f (unsafe_get array index) with None -> from (index + 1) | found -> found
  in
  from 0

let find_opt test array = find_map (fun x -> if test x then Some x else None) array

(* Sorting *)

open struct
  (* Runs of this length are sorted by insertion before merging starts. *)
  let run = 6

  let insertion_sort order array start stop =
    for next = start + 1 to stop - 1 do
      let x = unsafe_get array next in
      let rec sink hole =
        if hole > start && order (unsafe_get array (hole - 1)) x > 0 then begin
          unsafe_set array hole (unsafe_get array (hole - 1));
          sink (hole - 1)
        end
        else unsafe_set array hole x
      in
      sink next
    done

  (* Merges two neighbouring runs, neither empty. The first is moved to `spare`; what is left of the
     second when that runs out is in its place already. *)
  let merge order array spare start middle stop =
    let count = middle - start in
    copy_upwards array start spare 0 count;
    let rec step left right target =
      let x = unsafe_get spare left and y = unsafe_get array right in
      if order x y <= 0 then begin
        unsafe_set array target x;
        if left + 1 < count then step (left + 1) right (target + 1)
      end
      else begin
        unsafe_set array target y;
        if right + 1 < stop then step left (right + 1) (target + 1)
        else copy_upwards spare left array (target + 1) (count - left)
      end
    in
    step 0 middle start
end

(* Merge sort. Halving keeps the work on short ranges within the cache. *)
let stable_sort (order : 'a -> 'a -> int) (array : 'a array) =
  let spare = blank (length array / 2) in
  let rec sort start stop =
    if stop - start <= run then insertion_sort order array start stop
    else begin
      let middle = (start + stop) lsr 1 in
      sort start middle;
      sort middle stop;
      merge order array spare start middle stop
    end
  in
  sort 0 (length array)

let sort = stable_sort
let fast_sort = stable_sort

(* Sequences *)

open struct
  let rec seq_from item array index () =
    if index = length array then Seq.Nil
    else Seq.Cons (item index (unsafe_get array index), seq_from item array (index + 1))
end

let to_seq array : _ Seq.t = seq_from (fun _ x -> x) array 0
let to_seqi array : _ Seq.t = seq_from (fun index x -> (index, x)) array 0

let of_seq seq =
  let backwards = of_list (Seq.fold_left (fun rest x -> x :: rest) [] seq) in
  let last = length backwards - 1 in
  mapi (fun index _ -> unsafe_get backwards (last - index)) backwards
