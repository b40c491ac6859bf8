(* Immutable sets of ordered elements. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type elt
  type t

  val empty : t
  val is_empty : t -> bool
  val singleton : elt -> t
  val add : elt -> t -> t
  val remove : elt -> t -> t
  val mem : elt -> t -> bool
  val find : elt -> t -> elt
  val find_opt : elt -> t -> elt option
  val find_first : (elt -> bool) -> t -> elt
  val find_first_opt : (elt -> bool) -> t -> elt option
  val find_last : (elt -> bool) -> t -> elt
  val find_last_opt : (elt -> bool) -> t -> elt option
  val min_elt : t -> elt
  val min_elt_opt : t -> elt option
  val max_elt : t -> elt
  val max_elt_opt : t -> elt option
  val choose : t -> elt
  val choose_opt : t -> elt option
  val cardinal : t -> int
  val elements : t -> elt list
  val of_list : elt list -> t
  val union : t -> t -> t
  val inter : t -> t -> t
  val diff : t -> t -> t
  val disjoint : t -> t -> bool
  val subset : t -> t -> bool
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val iter : (elt -> unit) -> t -> unit
  val fold : (elt -> 'a -> 'a) -> t -> 'a -> 'a
  val for_all : (elt -> bool) -> t -> bool
  val exists : (elt -> bool) -> t -> bool
  val map : (elt -> elt) -> t -> t
  val filter : (elt -> bool) -> t -> t
  val filter_map : (elt -> elt option) -> t -> t
  val partition : (elt -> bool) -> t -> t * t
  val split : elt -> t -> t * bool * t
  val to_seq : t -> elt Seq.t
  val to_rev_seq : t -> elt Seq.t
  val to_seq_from : elt -> t -> elt Seq.t
  val add_seq : elt Seq.t -> t -> t
  val of_seq : elt Seq.t -> t
end

module Make (Element : OrderedType) : S with type elt = Element.t = struct
  module Ordered = Trees.Ordered (Element)

  type elt = Element.t
  type t = (elt, unit) Trees.t

  let element x () = x
  let empty = Trees.Empty
  let is_empty = Trees.is_empty
  let singleton x = Trees.singleton x ()
  let add x set = Ordered.add x () set
  let remove = Ordered.remove
  let mem = Ordered.mem
  let find x set = Trees.key (Ordered.locate x set)
  let find_opt x set = Trees.key_opt (Ordered.locate x set)
  let find_first test set = Trees.key (Trees.first test set)
  let find_first_opt test set = Trees.key_opt (Trees.first test set)
  let find_last test set = Trees.key (Trees.last test set)
  let find_last_opt test set = Trees.key_opt (Trees.last test set)
  let min_elt set = Trees.key (Trees.least set)
  let min_elt_opt set = Trees.key_opt (Trees.least set)
  let max_elt set = Trees.key (Trees.greatest set)
  let max_elt_opt set = Trees.key_opt (Trees.greatest set)
  let choose = min_elt
  let choose_opt = min_elt_opt
  let cardinal = Trees.cardinal
  let elements set = Trees.to_list element set

  let of_list list =
    let sorted = Array.of_list (List.sort_uniq Element.compare list) in
    Trees.of_sorted sorted 0 (Array.length sorted)

  (* Two sets *)

  let rec union (a : t) (b : t) =
    match (a, b) with
    | Empty, set | set, Empty -> set
    | Node top, Node other ->
        if top.height >= other.height then
          if other.height = 1 then add other.key a else around top.left top.key top.right b
        else if top.height = 1 then add top.key b
        else around other.left other.key other.right a

  and around left x right lower =
    let below, _, above = Ordered.split x lower in
    Trees.join (union left below) x () (union right above)

  (* The elements of `a` that are in `b`, or those that are not. *)
  let rec select is_in (a : t) (b : t) =
    match (a, b) with
    | Empty, _ -> a
    | _, Empty -> if is_in then b else a
    | Node { height = 1; key; _ }, _ -> if mem key b = is_in then a else Empty
    | Node top, _ ->
        let below, found, above = Ordered.split top.key b in
        let left = select is_in top.left below and right = select is_in top.right above in
        if is_empty found = is_in then Trees.concat left right else Trees.join left top.key () right

  let inter a b = select true a b
  let diff a b = select false a b

  (* Whether an element of `a` is in `b`, or whether one is not. It allocates nothing: `b` is only
     narrowed to a subtree that holds all of it between two bounds, which are nodes or `Empty`. *)
  let rec has is_in (low : t) (high : t) (a : t) (b : t) =
    match (a, b, low, high) with
    | Empty, _, _, _ -> false
    | _, Empty, _, _ -> not is_in
    | _, Node top, Node bound, _ when Element.compare top.key bound.key <= 0 -> has is_in low high a top.right
    | _, Node top, _, Node bound when Element.compare top.key bound.key >= 0 -> has is_in low high a top.left
    | Node top, _, _, _ ->
        mem top.key b = is_in || has is_in low a top.left b || has is_in a high top.right b

  let disjoint a b = not (has true Empty Empty a b)
  let subset a b = not (has false Empty Empty a b)
  let compare a b = Ordered.compare (fun () () -> 0) a b
  let equal a b = compare a b = 0

  (* Traversing *)

  let iter f set = Trees.iter (fun x () -> f x) set
  let fold f set total = Trees.fold (fun x () total -> f x total) set total
  let for_all test set = Trees.for_all (fun x () -> test x) set
  let exists test set = Trees.exists (fun x () -> test x) set
  let filter keep set = Trees.filter (fun x () -> keep x) set
  let partition test set = Trees.partition (fun x () -> test x) set

  let split x set =
    let below, found, above = Ordered.split x set in
    (below, not (is_empty found), above)

  (* Whether `x` lies above all of `left` and below all of `right`. *)
  let is_between left x right =
    (is_empty left || Element.compare (max_elt left) x < 0)
    && (is_empty right || Element.compare x (min_elt right) < 0)

  let rec filter_map f (set : t) =
    match set with
    | Empty -> set
    | Node top -> (
        let left = filter_map f top.left in
        let image = f top.key in
        let right = filter_map f top.right in
        match image with
        | Some x when x == top.key && left == top.left && right == top.right -> set
        | Some x when is_between left x right -> Trees.join left x () right
        | Some x -> union left (add x right)
        | None -> union left right)

  let map f set = filter_map (fun x -> Some (f x)) set

  (* Sequences *)

  let to_seq set = Trees.to_seq element set
  let to_rev_seq set = Trees.to_rev_seq element set
  let to_seq_from x set = Ordered.to_seq_from element x set
  let add_seq seq set = Seq.fold_left (fun set x -> add x set) set seq
  let of_seq seq = add_seq seq empty
end
