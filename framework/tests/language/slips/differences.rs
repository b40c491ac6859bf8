use pipeline_framework::language;

language! { mod base { Program = { body: Expr }; Expr = | Zero | Negate(operand: Expr); } }

language! { mod misspelt_form extends base { Expr -= Negat; } }
language! { mod misspelt_nonterminal extends base { Exp += | One; } }
language! { mod added_again extends base { Expr += | Zero; } }
language! { mod emptied extends base { Expr -= Zero | Negate; } }
language! { mod still_used extends base { -Expr; } }
language! { mod form_in_record extends base { Program += | Other; } }

fn main() {}
