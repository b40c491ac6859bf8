(* The types, exceptions and operators that every program starts with. *)

type 'a list = [] | ( :: ) of 'a * 'a list
type 'a option = None | Some of 'a
type ('a, 'e) result = Ok of 'a | Error of 'e
type 'a ref = { mutable contents : 'a }

(* Exceptions *)

exception Out_of_memory
exception Sys_error of string
exception Failure of string
exception Invalid_argument of string
exception End_of_file
exception Division_by_zero
exception Not_found
exception Match_failure of (string * int * int)
exception Stack_overflow
exception Sys_blocked_io
exception Assert_failure of (string * int * int)
exception Undefined_recursive_module of (string * int * int)
exception Exit

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise"

let failwith message = raise (Failure message)
let invalid_arg message = raise (Invalid_argument message)

(* Comparison *)

external ( = ) : 'a -> 'a -> bool = "%structural.eq"
external ( <> ) : 'a -> 'a -> bool = "%structural.ne"
external ( < ) : 'a -> 'a -> bool = "%structural.lt"
external ( > ) : 'a -> 'a -> bool = "%structural.gt"
external ( <= ) : 'a -> 'a -> bool = "%structural.le"
external ( >= ) : 'a -> 'a -> bool = "%structural.ge"
external compare : 'a -> 'a -> int = "%structural.compare"
external ( == ) : 'a -> 'a -> bool = "%same"
external ( != ) : 'a -> 'a -> bool = "%not_same"

let min a b = if a <= b then a else b
let max a b = if a >= b then a else b

(* Truth values *)

external not : bool -> bool = "%not"
external ( && ) : bool -> bool -> bool = "%and"
external ( & ) : bool -> bool -> bool = "%and"
external ( || ) : bool -> bool -> bool = "%or"
external ( or ) : bool -> bool -> bool = "%or"

(* Functions, pairs and references *)

external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
external fst : 'a * 'b -> 'a = "%fst"
external snd : 'a * 'b -> 'b = "%snd"
external ref : 'a -> 'a ref = "%ref"
external ( ! ) : 'a ref -> 'a = "%deref"
external ( := ) : 'a ref -> 'a -> unit = "%assign"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"

let rec ( @ ) front back =
  match front with
  | [] -> back
  | [ a ] -> a :: back
  | a :: b :: rest -> a :: b :: (rest @ back)

(* Integers and characters *)

external ( ~- ) : int -> int = "%int.neg"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%int.succ"
external pred : int -> int = "%int.pred"
external ( + ) : int -> int -> int = "%int.add"
external ( - ) : int -> int -> int = "%int.sub"
external ( * ) : int -> int -> int = "%int.mul"
external ( / ) : int -> int -> int = "%checked.int.div"
external ( mod ) : int -> int -> int = "%checked.int.rem"
external ( land ) : int -> int -> int = "%int.and"
external ( lor ) : int -> int -> int = "%int.or"
external ( lxor ) : int -> int -> int = "%int.xor"
external ( lsl ) : int -> int -> int = "%int.shl"
external ( lsr ) : int -> int -> int = "%int.shr"
external ( asr ) : int -> int -> int = "%int.sar"
external int_of_char : char -> int = "%identity"

let lnot n = n lxor -1
let abs n = if n >= 0 then n else -n
let max_int = 0x3FFF_FFFF_FFFF_FFFF
let min_int = -0x4000_0000_0000_0000

(* Suspensions. `lazy e` is `{ suspension = Suspended (fun () -> e) }`. *)

type 'a lazy_t = { mutable suspension : 'a suspension }
and 'a suspension = Lazy_running | Suspended of (unit -> 'a) | Forced of 'a

exception Lazy_undefined

let force_lazy cell =
  match cell.suspension with
  | Forced value -> value
  | Lazy_running -> raise Lazy_undefined
  | Suspended compute -> (
      cell.suspension <- Lazy_running;
      match compute () with
      | value ->
          cell.suspension <- Forced value;
          value
      | exception failure ->
          cell.suspension <- Suspended (fun () -> raise failure);
          raise failure)
