(* MD5 digests, as RFC 1321 defines them. *)

type t = string

open struct
  let sines = Array.init 64 (fun step -> truncate (abs_float (sin (float (step + 1))) *. 0x1p32))
  let rotations = "\007\012\017\022\005\009\014\020\004\011\016\023\006\010\015\021"

  let word bytes at =
    let byte place = Char.code (Raw.get bytes (at + place)) lsl (8 * place) in
    byte 0 lor byte 1 lor byte 2 lor byte 3

  let absorb state bytes start =
    let rec mix step a b c d =
      if step = 64 then List.iteri (fun index n -> state.(index) <- (state.(index) + n) land 0xFFFF_FFFF) [ a; b; c; d ]
      else
        let blend, index =
          match step lsr 4 with
          | 0 -> (b land c lor (lnot b land d), step)
          | 1 -> (d land b lor (lnot d land c), (5 * step) + 1)
          | 2 -> (b lxor c lxor d, (3 * step) + 5)
          | _ -> (c lxor (b lor lnot d), 7 * step)
        in
        let sum = (a + blend + sines.(step) + word bytes (start + (4 * (index land 15)))) land 0xFFFF_FFFF in
        let turn = Char.code rotations.[(4 * (step lsr 4)) + (step land 3)] in
        mix (step + 1) d (b + ((sum lsl turn) lor (sum lsr (32 - turn)))) b c
    in
    mix 0 state.(0) state.(1) state.(2) state.(3)
end

let subbytes bytes start count : t =
  if not (Raw.within start count (Bytes.length bytes)) then invalid_arg "Digest.substring";
  let size = (count + 72) land -64 in
  let padded = Raw.create size in
  Raw.blit bytes start padded 0 count;
  Raw.set padded count '\128';
  for place = 0 to 7 do
    Raw.set padded (size - 8 + place) (Raw.char ((8 * count) lsr (8 * place)))
  done;
  let state = [| 0x6745_2301; 0xEFCD_AB89; 0x98BA_DCFE; 0x1032_5476 |] in
  for block = 0 to (size / 64) - 1 do
    absorb state padded (64 * block)
  done;
  String.init 16 (fun index -> Raw.char (state.(index lsr 2) lsr (8 * (index land 3))))

let bytes bytes = subbytes bytes 0 (Bytes.length bytes)
let substring text start count = subbytes (Raw.thaw text) start count
let string text = bytes (Raw.thaw text)

let channel channel count =
  if count >= 0 then string (really_input_string channel count)
  else
    let text = Buffer.create 4096 in
    (try while true do Buffer.add_channel text channel 4096 done with End_of_file -> ());
    string (Buffer.contents text)

let file path =
  let opened = open_in_bin path in
  Fun.protect ~finally:(fun () -> close_in opened) (fun () -> channel opened (-1))

let output channel (digest : t) = output_string channel digest
let input channel : t = really_input_string channel 16
let equal = String.equal
let compare = String.compare

let to_hex (digest : t) =
  if String.length digest <> 16 then invalid_arg "Digest.to_hex";
  String.init 32 (fun index ->
      "0123456789abcdef".[(Char.code digest.[index / 2] lsr (4 - (4 * (index land 1)))) land 15])

let from_hex text : t =
  if String.length text <> 32 || String.exists (fun char -> Numerals.digit char > 15) text then
    invalid_arg "Digest.from_hex";
  String.init 16 (fun index -> Raw.char ((16 * Numerals.digit text.[2 * index]) + Numerals.digit text.[(2 * index) + 1]))
