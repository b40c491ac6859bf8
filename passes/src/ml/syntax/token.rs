//! The kinds of token.

macro_rules! tokens {
    (classes { $($class:ident = $description:literal,)* } fixed { $($fixed:ident = $text:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Token { $($class,)* $($fixed,)* }

        impl Token {
            /// The keyword or punctuation that is spelled `text`.
            pub(super) fn spelled(text: &str) -> Option<Token> {
                match text {
                    $($text => Some(Token::$fixed),)*
                    _ => None,
                }
            }

            /// What an error calls it.
            pub(super) fn description(self) -> &'static str {
                match self {
                    $(Token::$class => $description,)*
                    $(Token::$fixed => concat!("`", $text, "`"),)*
                }
            }
        }
    };
}

tokens! {
    classes {
        Lower = "a lower-case name",
        Upper = "a capitalised name",
        Number = "a number",
        Char = "a character",
        String = "a string",
        Label = "a label",
        OptionalLabel = "an optional label",
        Prefix = "a prefix operator",
        Infix = "an infix operator",
        HashOperator = "an operator that starts with `#`",
        DotOperator = "an indexing operator",
        LetOperator = "a binding operator",
        AndOperator = "a binding operator",
        Invalid = "text that is no token",
        EndOfFile = "the end of the file",
    }
    fixed {
        And = "and", As = "as", Assert = "assert", Begin = "begin", Class = "class",
        Constraint = "constraint", Do = "do", Done = "done", Downto = "downto", Else = "else",
        End = "end", Exception = "exception", External = "external", False = "false", For = "for",
        Fun = "fun", Function = "function", Functor = "functor", If = "if", In = "in",
        Include = "include", Inherit = "inherit", Initializer = "initializer", Lazy = "lazy",
        Let = "let", Match = "match", Method = "method", Module = "module", Mutable = "mutable",
        New = "new", Nonrec = "nonrec", Object = "object", Of = "of", Open = "open",
        Private = "private", Rec = "rec", Sig = "sig", Struct = "struct", Then = "then", To = "to",
        True = "true", Try = "try", Type = "type", Val = "val", Virtual = "virtual", When = "when",
        While = "while", With = "with",

        LeftParen = "(", RightParen = ")", LeftBracket = "[", RightBracket = "]", LeftBrace = "{",
        RightBrace = "}", LeftArray = "[|", RightArray = "|]", Extension = "[%", Comma = ",",
        Semicolon = ";", DoubleSemicolon = ";;", Colon = ":", Cons = "::", Assign = ":=",
        Coerce = ":>", Dot = ".", DoubleDot = "..", Arrow = "->", LeftArrow = "<-", Bar = "|",
        Equal = "=", Star = "*", Plus = "+", PlusDot = "+.", Minus = "-", MinusDot = "-.",
        Underscore = "_", Quote = "'", Backquote = "`", Tilde = "~", Question = "?", Hash = "#",
    }
}
