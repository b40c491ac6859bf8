(* Stacks: last in, first out. *)

open struct
  type 'a stack = { mutable items : 'a list; mutable count : int }
end

type 'a t = 'a stack

exception Empty

let create () : _ t = { items = []; count = 0 }
let copy (stack : 'a t) : 'a t = { items = stack.items; count = stack.count }
let length (stack : _ t) = stack.count
let is_empty stack = length stack = 0
let clear (stack : _ t) = stack.items <- []; stack.count <- 0
let push x (stack : _ t) = stack.items <- x :: stack.items; stack.count <- stack.count + 1
let top (stack : _ t) = match stack.items with x :: _ -> x | [] -> raise Empty

let pop (stack : _ t) =
  match stack.items with
  | [] -> raise Empty
  | x :: rest -> stack.items <- rest; stack.count <- stack.count - 1; x

let top_opt stack = if is_empty stack then None else Some (top stack)
let pop_opt stack = if is_empty stack then None else Some (pop stack)
let iter f (stack : _ t) = List.iter f stack.items
let fold f total (stack : _ t) = List.fold_left f total stack.items
let to_seq (stack : _ t) = List.to_seq stack.items
let add_seq stack seq = Seq.iter (fun x -> push x stack) seq

let of_seq seq =
  let stack = create () in
  add_seq stack seq;
  stack
