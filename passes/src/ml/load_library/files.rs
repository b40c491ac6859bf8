//! The library's source, which is embedded in the compiler.

/// A path for messages, and the text.
pub(super) type File = (&'static str, &'static str);

macro_rules! files {
    ($($name:literal),+) => {
        &[$((concat!("library/", $name, ".ml"), include_str!(concat!("../../../library/", $name, ".ml")))),+]
    };
}

/// Every module with its files. Each may use the modules before it.
pub(super) const MODULES: &[(&str, &[File])] = &[
    (
        "Stdlib",
        files!(
            "stdlib/base",
            "stdlib/raw",
            "stdlib/floats",
            "stdlib/text",
            "stdlib/channels",
            "stdlib/program"
        ),
    ),
    ("Seq", files!("seq")),
    ("Either", files!("either")),
    ("Option", files!("option")),
    ("Result", files!("result")),
    ("Fun", files!("fun")),
    ("Lazy", files!("lazy")),
    ("Bool", files!("bool")),
    ("Unit", files!("unit")),
    ("Int", files!("int")),
    ("Int64", files!("int64")),
    ("Int32", files!("int32")),
    ("Char", files!("char")),
    ("Uchar", files!("uchar")),
    ("Array", files!("array")),
    ("List", files!("list")),
    ("Bytes", files!("bytes")),
    ("String", files!("string")),
    ("Buffer", files!("buffer")),
    ("Float", files!("float")),
    ("Complex", files!("complex")),
    ("Stack", files!("stack")),
    ("Queue", files!("queue")),
    ("Trees", files!("trees")),
    ("Map", files!("map")),
    ("Set", files!("set")),
    ("Hashtbl", files!("hashtbl")),
    ("Formats", files!("formats")),
    ("Printf", files!("printf")),
    ("Scans", files!("scans")),
    ("Scanf", files!("scanf")),
    ("Printexc", files!("printexc")),
    ("Digest", files!("digest")),
    ("Random", files!("random")),
    ("Sys", files!("sys")),
    ("Gc", files!("gc")),
    ("Filename", files!("filename")),
];
