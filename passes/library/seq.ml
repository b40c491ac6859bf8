(* Sequences that are computed on demand, and again each time that they are read. *)

type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let return x : _ t = fun () -> Cons (x, empty)
let cons x rest : _ t = fun () -> Cons (x, rest)

let rec append (front : 'a t) (back : 'a t) : 'a t = fun () ->
  match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)

let rec map f (seq : 'a t) : 'b t = fun () ->
  match seq () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let rec filter keep (seq : 'a t) : 'a t = fun () ->
  let rec next seq =
    match seq () with
    | Nil -> Nil
    | Cons (x, rest) -> if keep x then Cons (x, filter keep rest) else next rest
  in
  next seq

let rec filter_map f (seq : 'a t) : 'b t = fun () ->
  let rec next seq =
    match seq () with
    | Nil -> Nil
    | Cons (x, rest) -> ( match f x with Some y -> Cons (y, filter_map f rest) | None -> next rest)
  in
  next seq

let flat_map (f : 'a -> 'b t) (seq : 'a t) : 'b t =
  let rec next inner outer =
    match inner () with
    | Cons (x, rest) -> Cons (x, fun () -> next rest outer)
    | Nil -> ( match outer () with Nil -> Nil | Cons (x, rest) -> next (f x) rest)
  in
  fun () -> next empty seq

let concat_map = flat_map
let concat seqs = flat_map (fun seq -> seq) seqs

let rec fold_left f total (seq : _ t) =
  match seq () with Nil -> total | Cons (x, rest) -> fold_left f (f total x) rest

let rec iter (f : _ -> unit) (seq : _ t) =
  match seq () with Nil -> () | Cons (x, rest) -> f x; iter f rest

let rec unfold step state : _ t = fun () ->
  match step state with None -> Nil | Some (x, next) -> Cons (x, unfold step next)
