//! The procedural half of `language!`. Use it through `pipeline-framework`.
