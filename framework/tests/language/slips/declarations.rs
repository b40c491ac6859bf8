use pipeline_framework::language;

language! { mod no_rules {} }
language! { mod misspelt_type { Program = { body: Exp }; Expr = | Zero; } }
language! { mod missing_use { Program = { name: Name }; } }
language! { mod unnamed_field { Program = { body: Expr }; Expr = | Number(i64); } }
language! { mod missing_bar { Program = { body: Expr }; Expr = | Zero One; } }
language! { mod form_twice { Program = { body: Expr }; Expr = | Zero | Zero; } }
language! { mod field_twice { Program = { size: i64, size: i64 }; } }
language! { mod reserved_field { Program = { span: i64 }; } }
language! { mod boxed { Program = { body: Expr }; Expr = | Not(operand: Box<Expr>); } }
language! { mod tuple { Program = { pair: (i64, i64) }; } }
language! { mod unknown_attribute { #[inline] Program = { size: i64 }; } }
language! { mod bare_node { Program = { body: Expr }; Expr = #[bare] | Not(operand: Expr); } }
language! { mod endless_record { Program = { next: Option<Program> }; } }

fn main() {}
