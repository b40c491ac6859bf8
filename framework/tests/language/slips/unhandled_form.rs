use pipeline_framework::language;

language! { mod signed { Program = { body: Expr }; Expr = | Zero | Negate(operand: Expr); } }
language! { mod unsigned extends signed { Expr -= Negate; } }

struct Forgetful;

impl unsigned::Translate for Forgetful {}

impl unsigned::TranslateAll for Forgetful {}

fn main() {}
