(* The balanced search trees behind `Map` and `Set`. A set is a tree whose values are `()`, which
   takes no space.

   They are AVL trees in which the heights of two siblings may differ by two. Programs can see the
   order in which a function is called: it is by increasing key, except in `exists`, `merge` and
   `union`, whose orders are those that OCaml shows. *)

type ('k, 'v) t =
  | Empty
  | Node of { left : ('k, 'v) t; key : 'k; value : 'v; right : ('k, 'v) t; height : int }

(* Building *)

let height = function Empty -> 0 | Node node -> node.height
let is_empty = function Empty -> true | Node _ -> false
let singleton key value = Node { left = Empty; key; value; right = Empty; height = 1 }

(* The subtrees must be in balance with each other. *)
let node left key value right =
  Node { left; key; value; right; height = max (height left) (height right) + 1 }

let rotate_right left key value right =
  match left with
  | Node { left = outer; key = k; value = v; right = Node inner; _ } when inner.height > height outer ->
      node (node outer k v inner.left) inner.key inner.value (node inner.right key value right)
  | Node top -> node top.left top.key top.value (node top.right key value right)
  | Empty -> node left key value right

let rotate_left left key value right =
  match right with
  | Node { left = Node inner; key = k; value = v; right = outer; _ } when inner.height > height outer ->
      node (node left key value inner.left) inner.key inner.value (node inner.right k v outer)
  | Node top -> node (node left key value top.left) top.key top.value top.right
  | Empty -> node left key value right

(* The subtrees may be one level out of balance. *)
let balance left key value right =
  let left_height = height left and right_height = height right in
  if left_height > right_height + 2 then rotate_right left key value right
  else if right_height > left_height + 2 then rotate_left left key value right
  else Node { left; key; value; right; height = max left_height right_height + 1 }

(* A node with one subtree replaced. Most changes keep its height, and then the other subtree, which
   is seldom in the cache, need not be looked at. *)

let with_left tree left =
  match tree with
  | Node old when left != old.left ->
      if height left = height old.left then Node { old with left }
      else balance left old.key old.value old.right
  | _ -> tree

let with_right tree right =
  match tree with
  | Node old when right != old.right ->
      if height right = height old.right then Node { old with right }
      else balance old.left old.key old.value right
  | _ -> tree

let rec add_least key value = function
  | Empty -> singleton key value
  | Node top -> balance (add_least key value top.left) top.key top.value top.right

let rec add_greatest key value = function
  | Empty -> singleton key value
  | Node top -> balance top.left top.key top.value (add_greatest key value top.right)

(* The subtrees may have any heights. *)
let rec join left key value right =
  match (left, right) with
  | Empty, _ -> add_least key value right
  | _, Empty -> add_greatest key value left
  | Node l, Node r ->
      if l.height > r.height + 2 then balance l.left l.key l.value (join l.right key value right)
      else if r.height > l.height + 2 then balance (join left key value r.left) r.key r.value r.right
      else node left key value right

(* A search gives the subtree that has its answer at the top, or else `Empty`. *)

let key = function Node top -> top.key | Empty -> raise Not_found
let key_opt = function Node top -> Some top.key | Empty -> None
let value = function Node top -> top.value | Empty -> raise Not_found
let value_opt = function Node top -> Some top.value | Empty -> None
let binding = function Node top -> (top.key, top.value) | Empty -> raise Not_found
let binding_opt = function Node top -> Some (top.key, top.value) | Empty -> None
let rec least = function Node { left = Node _ as left; _ } -> least left | tree -> tree
let rec greatest = function Node { right = Node _ as right; _ } -> greatest right | tree -> tree

let first test tree =
  let rec search best = function
    | Empty -> best
    | Node top as tree -> if test top.key then search tree top.left else search best top.right
  in
  search Empty tree

let last test tree =
  let rec search best = function
    | Empty -> best
    | Node top as tree -> if test top.key then search tree top.right else search best top.left
  in
  search Empty tree

(* Removing *)

let rec without_least = function
  | Empty -> Empty
  | Node { left = Empty; right; _ } -> right
  | Node top as tree -> with_left tree (without_least top.left)

(* Puts two trees side by side, with `build` on the least entry of the second. *)
let glue build left right =
  match (left, least right) with
  | Empty, _ -> right
  | _, Empty -> left
  | _, Node next -> build left next.key next.value (without_least right)

let siblings left right = glue balance left right
let concat left right = glue join left right

let join_opt left key value right =
  match value with Some value -> join left key value right | None -> concat left right

(* Traversing *)

let rec cardinal = function Empty -> 0 | Node top -> cardinal top.left + 1 + cardinal top.right

let rec fold f tree total =
  match tree with
  | Empty -> total
  | Node top -> fold f top.right (f top.key top.value (fold f top.left total))

let iter f tree = fold (fun key value () -> f key value) tree ()

let rec exists test = function
  | Empty -> false
  | Node top -> test top.key top.value || exists test top.left || exists test top.right

let for_all test tree = not (exists (fun key value -> not (test key value)) tree)

let to_list item tree =
  let rec prepend tree later =
    match tree with
    | Empty -> later
    | Node top -> prepend top.left (item top.key top.value :: prepend top.right later)
  in
  prepend tree []

let rec mapi f = function
  | Empty -> Empty
  | Node top ->
      let left = mapi f top.left in
      let value = f top.key top.value in
      Node { left; key = top.key; value; right = mapi f top.right; height = top.height }

let rec filter keep = function
  | Empty -> Empty
  | Node top as tree ->
      let left = filter keep top.left in
      let is_kept = keep top.key top.value in
      let right = filter keep top.right in
      if not is_kept then concat left right
      else if left == top.left && right == top.right then tree
      else join left top.key top.value right

let rec filter_map f = function
  | Empty -> Empty
  | Node top ->
      let left = filter_map f top.left in
      let value = f top.key top.value in
      join_opt left top.key value (filter_map f top.right)

let rec partition test = function
  | Empty -> (Empty, Empty)
  | Node { left; key; value; right; _ } ->
      let left_yes, left_no = partition test left in
      let holds = test key value in
      let right_yes, right_no = partition test right in
      if holds then (join left_yes key value right_yes, concat left_no right_no)
      else (concat left_yes right_yes, join left_no key value right_no)

(* The keys from `start` up to `stop` of a sorted array, as a set. *)
let rec of_sorted keys start stop =
  if start = stop then Empty
  else
    let middle = (start + stop) lsr 1 in
    node (of_sorted keys start middle) (Array.unsafe_get keys middle) () (of_sorted keys (middle + 1) stop)

(* A cursor is the list of the nodes still to be visited, each with its subtree on the far side. *)

let rec descend tree cursor =
  match tree with Empty -> cursor | Node top -> descend top.left (tree :: cursor)

let rec descend_right tree cursor =
  match tree with Empty -> cursor | Node top -> descend_right top.right (tree :: cursor)

let rec upwards item cursor : _ Seq.t = fun () ->
  match cursor with
  | Node top :: rest -> Seq.Cons (item top.key top.value, upwards item (descend top.right rest))
  | _ -> Seq.Nil

let rec downwards item cursor : _ Seq.t = fun () ->
  match cursor with
  | Node top :: rest -> Seq.Cons (item top.key top.value, downwards item (descend_right top.left rest))
  | _ -> Seq.Nil

let to_seq item tree = upwards item (descend tree [])
let to_rev_seq item tree = downwards item (descend_right tree [])

(* What needs the order of keys. *)
module Ordered (Key : sig type t val compare : t -> t -> int end) = struct
  let rec locate key = function
    | Empty -> Empty
    | Node top as tree ->
        let sign = Key.compare key top.key in
        if sign = 0 then tree else locate key (if sign < 0 then top.left else top.right)

  let mem key tree = not (is_empty (locate key tree))

  let rec add key value = function
    | Empty -> singleton key value
    | Node top as tree ->
        let sign = Key.compare key top.key in
        if sign < 0 then with_left tree (add key value top.left)
        else if sign > 0 then with_right tree (add key value top.right)
        else if top.value == value then tree
        else Node { top with key; value }

  let rec remove key = function
    | Empty -> Empty
    | Node top as tree ->
        let sign = Key.compare key top.key in
        if sign < 0 then with_left tree (remove key top.left)
        else if sign > 0 then with_right tree (remove key top.right)
        else siblings top.left top.right

  let rec update key change = function
    | Empty -> ( match change None with Some value -> singleton key value | None -> Empty)
    | Node top as tree -> (
        let sign = Key.compare key top.key in
        if sign < 0 then with_left tree (update key change top.left)
        else if sign > 0 then with_right tree (update key change top.right)
        else
          match change (Some top.value) with
          | Some value -> if top.value == value then tree else Node { top with key; value }
          | None -> siblings top.left top.right)

  (* The entries below `key`, the subtree that has it at the top, and the entries above it. *)
  let rec split key = function
    | Empty -> (Empty, Empty, Empty)
    | Node top as tree ->
        let sign = Key.compare key top.key in
        if sign = 0 then (top.left, tree, top.right)
        else if sign < 0 then
          let below, found, above = split key top.left in
          (below, found, if above == top.left then tree else join above top.key top.value top.right)
        else
          let below, found, above = split key top.right in
          ((if below == top.right then tree else join top.left top.key top.value below), found, above)

  (* Here and in `union`, the lower tree is the one to split. *)
  let rec merge f a b =
    match (a, b) with
    | Node top, _ when top.height >= height b ->
        let below, found, above = split top.key b in
        let right = merge f top.right above in
        let value = f top.key (Some top.value) (value_opt found) in
        join_opt (merge f top.left below) top.key value right
    | _, Node top ->
        let below, found, above = split top.key a in
        let right = merge f above top.right in
        let value = f top.key (value_opt found) (Some top.value) in
        join_opt (merge f below top.left) top.key value right
    | _, Empty -> Empty

  let rec union f a b =
    match (a, b) with
    | Empty, tree | tree, Empty -> tree
    | Node top, Node other when top.height >= other.height ->
        let below, found, above = split top.key b in
        let left = union f top.left below and right = union f top.right above in
        let value = match found with Node same -> f top.key top.value same.value | Empty -> Some top.value in
        join_opt left top.key value right
    | _, Node top ->
        let below, found, above = split top.key a in
        let left = union f below top.left and right = union f above top.right in
        let value = match found with Node same -> f top.key same.value top.value | Empty -> Some top.value in
        join_opt left top.key value right

  let compare order a b =
    let rec step a b =
      match (a, b) with
      | Node x :: a, Node y :: b ->
          let sign = Key.compare x.key y.key in
          let sign = if sign = 0 then order x.value y.value else sign in
          if sign = 0 then step (descend x.right a) (descend y.right b) else sign
      | [], [] -> 0
      | [], _ -> -1
      | _ -> 1
    in
    step (descend a []) (descend b [])

  let to_seq_from item key tree =
    let rec seek cursor = function
      | Empty -> cursor
      | Node top as tree ->
          if Key.compare top.key key < 0 then seek cursor top.right else seek (tree :: cursor) top.left
    in
    upwards item (seek [] tree)
end
