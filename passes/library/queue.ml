(* Queues: first in, first out. *)

open struct
  type 'a chain = End | Link of { item : 'a; mutable next : 'a chain }
  type 'a queue = { mutable first : 'a chain; mutable last : 'a chain; mutable count : int }
end

type 'a t = 'a queue

exception Empty

let create () : _ t = { first = End; last = End; count = 0 }
let length (queue : _ t) = queue.count
let is_empty queue = length queue = 0
let clear (queue : _ t) = queue.first <- End; queue.last <- End; queue.count <- 0

open struct
  let attach queue first last count =
    (match queue.last with End -> queue.first <- first | Link link -> link.next <- first);
    queue.last <- last;
    queue.count <- queue.count + count
end

let add item (queue : _ t) =
  let link = Link { item; next = End } in
  attach queue link link 1

let take (queue : _ t) =
  match queue.first with
  | End -> raise Empty
  | Link { item; next } ->
      queue.first <- next;
      if next == End then queue.last <- End;
      queue.count <- queue.count - 1;
      item

let peek (queue : _ t) = match queue.first with Link link -> link.item | End -> raise Empty
let push = add
let pop = take
let top = peek
let take_opt queue = if is_empty queue then None else Some (take queue)
let peek_opt queue = if is_empty queue then None else Some (peek queue)

let transfer (source : 'a t) (target : 'a t) =
  if source.count > 0 then begin
    attach target source.first source.last source.count;
    clear source
  end

let fold f total (queue : _ t) =
  let rec from total = function End -> total | Link { item; next } -> from (f total item) next in
  from total queue.first

let iter f queue = fold (fun () item -> f item) () queue

let to_seq (queue : _ t) =
  Seq.unfold (function End -> None | Link { item; next } -> Some (item, next)) queue.first

let add_seq queue seq = Seq.iter (fun item -> add item queue) seq

let of_seq seq =
  let queue = create () in
  add_seq queue seq;
  queue

let copy queue = of_seq (to_seq queue)
