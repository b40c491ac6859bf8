(* File names, as Unix spells them. *)

let current_dir_name = "."
let parent_dir_name = ".."
let dir_sep = "/"
let null = "/dev/null"
let is_relative path = not (String.starts_with ~prefix:"/" path)

let is_implicit path =
  is_relative path && not (String.starts_with ~prefix:"./" path || String.starts_with ~prefix:"../" path)

let concat folder name =
  if folder = "" || String.ends_with ~suffix:"/" folder then folder ^ name else folder ^ "/" ^ name

open struct
  let before stop path = String.sub path 0 stop
  let after start path = String.sub path start (String.length path - start)

  (* Where the run of slashes, or of other characters, that ends at `stop` starts. *)
  let rec run_start is_slash path stop =
    if stop > 0 && path.[stop - 1] = '/' = is_slash then run_start is_slash path (stop - 1) else stop
end

let basename path =
  match run_start true path (String.length path) with
  | 0 -> if path = "" then "." else "/"
  | stop -> after (run_start false path stop) (before stop path)

let dirname path =
  match run_start true path (run_start false path (run_start true path (String.length path))) with
  | 0 -> if is_relative path then "." else "/"
  | stop -> before stop path

let check_suffix path suffix = String.ends_with ~suffix path

let chop_suffix path suffix =
  let stop = String.length path - String.length suffix in
  if stop < 0 then invalid_arg "Filename.chop_suffix" else before stop path

let chop_suffix_opt ~suffix path = if check_suffix path suffix then Some (chop_suffix path suffix) else None

(* Dots that start a name do not start an extension. *)
let extension path =
  let name = after (run_start false path (String.length path)) path in
  match String.rindex_opt name '.' with
  | Some dot when String.exists (fun char -> char <> '.') (before dot name) -> after dot name
  | _ -> ""

let remove_extension path = chop_suffix path (extension path)

let chop_extension path =
  if extension path = "" then invalid_arg "Filename.chop_extension" else remove_extension path

let quote text = "'" ^ String.concat "'\\''" (String.split_on_char '\'' text) ^ "'"

(* Temporary files *)

open struct
  let folder = ref (Option.value (Sys.getenv_opt "TMPDIR") ~default:"/tmp")

  external unpredictable : unit -> int = "pipeline_random_seed"
end

let get_temp_dir_name () = !folder
let set_temp_dir_name path = folder := path

let open_temp_file ?(mode = [ Open_text ]) ?(perms = 0o600) ?(temp_dir = !folder) prefix suffix =
  let rec attempt number =
    let tag = Numerals.unsigned "0123456789abcdef" 16 (Raw.word (number land 0xFF_FFFF)) in
    let path = concat temp_dir (prefix ^ tag ^ suffix) in
    try (path, open_out_gen (Open_wronly :: Open_creat :: Open_excl :: mode) perms path)
    with Sys_error _ when Sys.file_exists path -> attempt (number + 1)
  in
  attempt (unpredictable ())

let temp_file ?temp_dir prefix suffix =
  let path, channel = open_temp_file ?temp_dir prefix suffix in
  close_out channel;
  path
