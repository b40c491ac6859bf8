(* Pseudo-random numbers from a lagged Fibonacci generator, in the sequence that OCaml 4.13 gives. *)

open struct
  type generator = { cells : int array; mutable current : int }

  external unpredictable : unit -> int = "pipeline_random_seed"

  let size = 55
  let limit = 1 lsl 30

  let seed generator seeds =
    let seeds = if Array.length seeds = 0 then [| 0 |] else seeds in
    let cells = generator.cells and digest = ref "x" in
    Array.iteri (fun index _ -> cells.(index) <- index) cells;
    for step = 0 to size - 1 + max size (Array.length seeds) do
      digest := Digest.string (!digest ^ string_of_int seeds.(step mod Array.length seeds));
      let noise = Int32.to_int (String.get_int32_le !digest 0) in
      cells.(step mod size) <- cells.(step mod size) lxor noise land (limit - 1)
    done;
    generator.current <- 0
end

module State = struct
  type t = generator

  let make seeds : t =
    let generator = { cells = Array.make size 0; current = 0 } in
    seed generator seeds;
    generator

  let make_self_init () = make [| unpredictable () |]
  let copy (generator : t) : t = { generator with cells = Array.copy generator.cells }

  let bits (generator : t) =
    let index = if generator.current = size - 1 then 0 else generator.current + 1 in
    let lagged = if index >= size - 24 then index + 24 - size else index + 24 in
    let cell = Array.unsafe_get generator.cells index in
    let drawn = (Array.unsafe_get generator.cells lagged + (cell lxor (cell lsr 25))) land (limit - 1) in
    Array.unsafe_set generator.cells index drawn;
    generator.current <- index;
    drawn

  (* A draw from the last, incomplete run of `bound` numbers would favour the small ones. *)
  open struct
    let rec uniform draw greatest generator bound =
      let drawn = draw generator in
      let n = drawn mod bound in
      if drawn - n > greatest - bound + 1 then uniform draw greatest generator bound else n

    let bits31 generator =
      let low = bits generator in
      low lor ((bits generator land 1) lsl 30)

    let bits62 generator =
      let low = bits generator in
      let middle = bits generator in
      ((((bits generator land 0x3FFF_FE00) lsl 12) lor (middle lsr 9)) lsl 20) lor (low lsr 10)
  end

  let int generator bound =
    if bound <= 0 || bound >= limit then invalid_arg "Random.int";
    uniform bits (limit - 1) generator bound

  let full_int generator bound =
    if bound <= 0 then invalid_arg "Random.full_int"
    else if bound < limit then int generator bound
    else if bound < 2 * limit then
      let draw generator = let low = bits generator in ((bits generator land 0x3FFF_C000) lsl 1) lor (low lsr 15) in
      uniform draw ((2 * limit) - 1) generator bound
    else uniform bits62 max_int generator bound

  let int32 generator bound =
    if bound <= 0l then invalid_arg "Random.int32";
    Int32.of_int (uniform bits31 ((2 * limit) - 1) generator (Int32.to_int bound))

  let rec int64 generator bound =
    if bound <= 0L then invalid_arg "Random.int64";
    let low = bits generator in
    let middle = bits generator in
    let high = Int64.shift_left (Int64.of_int (bits generator land 7)) 60 in
    let drawn = Int64.logor high (Int64.of_int (low lor (middle lsl 30))) in
    let n = Int64.rem drawn bound in
    if Int64.sub drawn n > Int64.succ (Int64.sub Int64.max_int bound) then int64 generator bound else n

  let float generator scale =
    let low = float_of_int (bits generator) in
    ((low *. 0x1p-30) +. float_of_int (bits generator)) *. 0x1p-30 *. scale

  let bool generator = bits generator land 1 = 0
end

open struct
  let default = State.make [| 27182818 |]
end

let full_init seeds = seed default seeds
let init n = full_init [| n |]
let self_init () = init (unpredictable ())
let bits () = State.bits default
let int bound = State.int default bound
let full_int bound = State.full_int default bound
let int32 bound = State.int32 default bound
let int64 bound = State.int64 default bound
let float scale = State.float default scale
let bool () = State.bool default
let get_state () = State.copy default

let set_state (generator : State.t) =
  Array.blit generator.cells 0 default.cells 0 size;
  default.current <- generator.current
