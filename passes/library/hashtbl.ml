(* Hash tables, with a chain of entries in each bucket, newest first.

   An entry keeps its key's hash. Growing then hashes nothing, and a search seldom compares keys
   that differ. *)

external hash : 'a -> int = "%structural.hash"

let hash_param (_ : int) (_ : int) key = hash key
let seeded_hash seed key = if seed = 0 then hash key else hash (seed, hash key)
let seeded_hash_param (_ : int) (_ : int) seed key = seeded_hash seed key

type statistics = {
  num_bindings : int;
  num_buckets : int;
  max_bucket_length : int;
  bucket_histogram : int array;
}

open struct
  type ('k, 'v) chain =
    | End
    | Entry of { code : int; mutable key : 'k; mutable value : 'v; mutable next : ('k, 'v) chain }

  type ('k, 'v) table = {
    mutable buckets : ('k, 'v) chain array;
    mutable count : int;
    mutable traversals : int;  (* How many are under way, or were left by an exception. *)
    initial : int;
  }

  let index table code = code land (Array.length table.buckets - 1)
  let bucket table code = Array.unsafe_get table.buckets (index table code)

  (* Makes `chain` follow `previous`, or start the bucket if that is `End`. *)
  let link buckets index previous chain =
    match previous with
    | Entry entry -> entry.next <- chain
    | End -> Array.unsafe_set buckets index chain

  let copy_buckets buckets =
    let copies = Array.make (Array.length buckets) End in
    let rec copy index previous = function
      | End -> ()
      | Entry entry ->
          let duplicate = Entry { entry with next = End } in
          link copies index previous duplicate;
          copy index duplicate entry.next
    in
    Array.iteri (fun index chain -> copy index End chain) buckets;
    copies

  (* Each bucket splits in two by one more bit of the hash. Its entries are linked anew, in the same
     order; under a traversal, copies of them are. *)
  let grow table =
    let old = if table.traversals > 0 then copy_buckets table.buckets else table.buckets in
    let size = Array.length old in
    let buckets = Array.make (2 * size) End in
    let rec split index low high = function
      | End ->
          if low != End then link buckets index low End;
          if high != End then link buckets index high End
      | Entry entry as chain ->
          if entry.code land size = 0 then (link buckets index low chain; split index chain high entry.next)
          else (link buckets (index + size) high chain; split index low chain entry.next)
    in
    Array.iteri (fun index chain -> split index End End chain) old;
    table.buckets <- buckets

  let insert table code key value =
    let entry = Entry { code; key; value; next = bucket table code } in
    Array.unsafe_set table.buckets (index table code) entry;
    table.count <- table.count + 1;
    if table.count > 2 * Array.length table.buckets then grow table

  let rec chain_length sum = function End -> sum | Entry entry -> chain_length (sum + 1) entry.next

  (* What works on any table. *)
  module Common = struct
    let create size =
      let rec power n = if n >= size || n >= Raw.max_array_length / 2 then n else power (2 * n) in
      let initial = power 16 in
      { buckets = Array.make initial End; count = 0; traversals = 0; initial }

    let length table = table.count
    let copy table = { table with buckets = copy_buckets table.buckets; traversals = 0 }

    let clear table =
      if table.count > 0 then Array.fill table.buckets 0 (Array.length table.buckets) End;
      table.count <- 0

    let reset table =
      if Array.length table.buckets = table.initial then clear table
      else (table.buckets <- Array.make table.initial End; table.count <- 0)

    let fold f table total =
      let rec along total = function
        | End -> total
        | Entry { key; value; next; _ } -> along (f key value total) next
      in
      table.traversals <- table.traversals + 1;
      let total = Array.fold_left along total table.buckets in
      table.traversals <- table.traversals - 1;
      total

    let iter f table = fold (fun key value () -> f key value) table ()

    let filter_map_inplace f table =
      let buckets = table.buckets in
      let rec along index previous = function
        | End -> ()
        | Entry entry as chain -> (
            match f entry.key entry.value with
            | Some value -> entry.value <- value; along index chain entry.next
            | None ->
                link buckets index previous entry.next;
                table.count <- table.count - 1;
                along index previous entry.next)
      in
      Array.iteri (fun index chain -> along index End chain) buckets

    let stats table =
      let lengths = Array.map (chain_length 0) table.buckets in
      let max_bucket_length = Array.fold_left max 0 lengths in
      let bucket_histogram = Array.make (max_bucket_length + 1) 0 in
      Array.iter (fun n -> bucket_histogram.(n) <- bucket_histogram.(n) + 1) lengths;
      { num_bindings = table.count; num_buckets = Array.length lengths; max_bucket_length; bucket_histogram }

    let to_seq table : _ Seq.t =
      let buckets = table.buckets in
      let rec from index chain () =
        match chain with
        | Entry { key; value; next; _ } -> Seq.Cons ((key, value), from index next)
        | End -> if index = Array.length buckets then Seq.Nil else from (index + 1) buckets.(index) ()
      in
      from 0 End

    let to_seq_keys table = Seq.map fst (to_seq table)
    let to_seq_values table = Seq.map snd (to_seq table)
  end

  (* What depends on how keys are hashed and compared. As a functor, it calls both directly. *)
  module Keyed (Key : sig
    type 'k t

    val hash : 'k t -> int
    val equal : 'k t -> 'k t -> bool
  end) =
  struct
    open struct
      (* The chain from its first entry for `key` on. *)
      let rec seek code key = function
        | Entry entry when not (entry.code = code && Key.equal key entry.key) -> seek code key entry.next
        | chain -> chain

      let locate table key =
        let code = Key.hash key in
        seek code key (bucket table code)
    end

    let add table key value = insert table (Key.hash key) key value
    let mem table key = locate table key != End
    let find table key = match locate table key with Entry entry -> entry.value | End -> raise Not_found
    let find_opt table key = match locate table key with Entry entry -> Some entry.value | End -> None

    let find_all table key =
      let rec values = function
        | End -> []
        | Entry entry -> entry.value :: values (seek entry.code key entry.next)
      in
      values (locate table key)

    let replace table key value =
      let code = Key.hash key in
      match seek code key (bucket table code) with
      | Entry entry -> entry.key <- key; entry.value <- value
      | End -> insert table code key value

    let remove table key =
      let code = Key.hash key in
      let rec along previous = function
        | End -> ()
        | Entry entry when entry.code = code && Key.equal key entry.key ->
            link table.buckets (index table code) previous entry.next;
            table.count <- table.count - 1
        | Entry entry as chain -> along chain entry.next
      in
      along End (bucket table code)

    let add_seq table seq = Seq.iter (fun (key, value) -> add table key value) seq
    let replace_seq table seq = Seq.iter (fun (key, value) -> replace table key value) seq

    let of_seq seq =
      let table = Common.create 16 in
      replace_seq table seq;
      table
  end
end

module type HashedType = sig
  type t

  val equal : t -> t -> bool
  val hash : t -> int
end

module type S = sig
  type key
  type 'a t

  val create : int -> 'a t
  val clear : 'a t -> unit
  val reset : 'a t -> unit
  val copy : 'a t -> 'a t
  val length : 'a t -> int
  val add : 'a t -> key -> 'a -> unit
  val replace : 'a t -> key -> 'a -> unit
  val remove : 'a t -> key -> unit
  val mem : 'a t -> key -> bool
  val find : 'a t -> key -> 'a
  val find_opt : 'a t -> key -> 'a option
  val find_all : 'a t -> key -> 'a list
  val iter : (key -> 'a -> unit) -> 'a t -> unit
  val fold : (key -> 'a -> 'b -> 'b) -> 'a t -> 'b -> 'b
  val filter_map_inplace : (key -> 'a -> 'a option) -> 'a t -> unit
  val stats : 'a t -> statistics
  val to_seq : 'a t -> (key * 'a) Seq.t
  val to_seq_keys : 'a t -> key Seq.t
  val to_seq_values : 'a t -> 'a Seq.t
  val add_seq : 'a t -> (key * 'a) Seq.t -> unit
  val replace_seq : 'a t -> (key * 'a) Seq.t -> unit
  val of_seq : (key * 'a) Seq.t -> 'a t
end

module Make (Key : HashedType) : S with type key = Key.t = struct
  type key = Key.t
  type 'a t = (key, 'a) table

  include Common

  include Keyed (struct
    type 'k t = key

    let hash = Key.hash
    let equal = Key.equal
  end)
end

type ('k, 'v) t = ('k, 'v) table

include Common

include Keyed (struct
  type 'k t = 'k

  let hash = hash
  let equal a b = compare a b = 0
end)

(* No table is randomised: a program's output must be the same on every run. *)

let create ?random:(_ : bool option) size : (_, _) t = Common.create size
let randomize () = ()
let is_randomized () = false
let rebuild ?random:(_ : bool option) table = Common.copy table
