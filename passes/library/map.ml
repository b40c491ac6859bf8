(* Immutable maps over ordered keys. *)

module type OrderedType = sig
  type t

  val compare : t -> t -> int
end

module type S = sig
  type key
  type +'a t

  val empty : 'a t
  val is_empty : 'a t -> bool
  val singleton : key -> 'a -> 'a t
  val add : key -> 'a -> 'a t -> 'a t
  val update : key -> ('a option -> 'a option) -> 'a t -> 'a t
  val remove : key -> 'a t -> 'a t
  val mem : key -> 'a t -> bool
  val find : key -> 'a t -> 'a
  val find_opt : key -> 'a t -> 'a option
  val find_first : (key -> bool) -> 'a t -> key * 'a
  val find_first_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val find_last : (key -> bool) -> 'a t -> key * 'a
  val find_last_opt : (key -> bool) -> 'a t -> (key * 'a) option
  val min_binding : 'a t -> key * 'a
  val min_binding_opt : 'a t -> (key * 'a) option
  val max_binding : 'a t -> key * 'a
  val max_binding_opt : 'a t -> (key * 'a) option
  val choose : 'a t -> key * 'a
  val choose_opt : 'a t -> (key * 'a) option
  val cardinal : 'a t -> int
  val bindings : 'a t -> (key * 'a) list
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val for_all : (key -> 'a -> bool) -> 'a t -> bool
  val exists : (key -> 'a -> bool) -> 'a t -> bool
  val map : ('a -> 'b) -> 'a t -> 'b t
  val mapi : (key -> 'a -> 'b) -> 'a t -> 'b t
  val filter : (key -> 'a -> bool) -> 'a t -> 'a t
  val filter_map : (key -> 'a -> 'b option) -> 'a t -> 'b t
  val partition : (key -> 'a -> bool) -> 'a t -> 'a t * 'a t
  val split : key -> 'a t -> 'a t * 'a option * 'a t
  val merge : (key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
  val union : (key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
  val compare : ('a -> 'a -> int) -> 'a t -> 'a t -> int
  val equal : ('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_rev_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_from : key -> 'a t -> (key * 'a) Seq.t
  val add_seq : (key * 'a) Seq.t -> 'a t -> 'a t
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Key : OrderedType) : S with type key = Key.t = struct
  module Ordered = Trees.Ordered (Key)

  type key = Key.t
  type 'a t = (key, 'a) Trees.t

  let pair key value = (key, value)
  let empty = Trees.Empty
  let is_empty = Trees.is_empty
  let singleton = Trees.singleton
  let add = Ordered.add
  let update = Ordered.update
  let remove = Ordered.remove
  let mem = Ordered.mem
  let find key tree = Trees.value (Ordered.locate key tree)
  let find_opt key tree = Trees.value_opt (Ordered.locate key tree)
  let find_first test tree = Trees.binding (Trees.first test tree)
  let find_first_opt test tree = Trees.binding_opt (Trees.first test tree)
  let find_last test tree = Trees.binding (Trees.last test tree)
  let find_last_opt test tree = Trees.binding_opt (Trees.last test tree)
  let min_binding tree = Trees.binding (Trees.least tree)
  let min_binding_opt tree = Trees.binding_opt (Trees.least tree)
  let max_binding tree = Trees.binding (Trees.greatest tree)
  let max_binding_opt tree = Trees.binding_opt (Trees.greatest tree)
  let choose = min_binding
  let choose_opt = min_binding_opt
  let cardinal = Trees.cardinal
  let bindings tree = Trees.to_list pair tree
  let iter = Trees.iter
  let fold = Trees.fold
  let for_all = Trees.for_all
  let exists = Trees.exists
  let map f tree = Trees.mapi (fun _ value -> f value) tree
  let mapi = Trees.mapi
  let filter = Trees.filter
  let filter_map = Trees.filter_map
  let partition = Trees.partition

  let split key tree =
    let below, found, above = Ordered.split key tree in
    (below, Trees.value_opt found, above)

  let merge = Ordered.merge
  let union = Ordered.union
  let compare = Ordered.compare
  let equal same a b = Ordered.compare (fun x y -> if same x y then 0 else 1) a b = 0
  let to_seq tree = Trees.to_seq pair tree
  let to_rev_seq tree = Trees.to_rev_seq pair tree
  let to_seq_from key tree = Ordered.to_seq_from pair key tree
  let add_seq seq tree = Seq.fold_left (fun tree (key, value) -> add key value tree) tree seq
  let of_seq seq = add_seq seq empty
end
