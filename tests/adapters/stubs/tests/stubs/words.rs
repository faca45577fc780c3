//! A builtin for each word that some host reserves, or might.

macro_rules! words {
    ($($word:tt)*) => {$(
        const _: () = {
            #[primop::builtin(dialect = "words", name = $word)]
            fn word() -> &'static str {
                $word
            }
        };
    )*};
}

words! {
    "Fn" "Infinity" "NaN" "_" "_ENV" "and" "arguments" "as" "async" "await" "break" "call"
    "case" "catch" "class" "const" "constructor" "continue" "curry" "debug" "debugger" "declare"
    "default" "delete" "do" "else" "elseif" "end" "end_" "enum" "eval" "exit" "export" "extends"
    "false" "finally" "fn" "for" "function" "get" "global" "globalThis" "go" "goto" "if"
    "implements" "import" "in" "instanceof" "interface" "is" "is_def_fn" "is_def_var"
    "is_shared" "let" "local" "loop" "match" "module" "namespace" "new" "nil" "not" "null" "of"
    "or" "package" "print" "private" "protected" "public" "readonly" "repeat" "return" "self"
    "set" "shared" "spawn" "static" "super" "switch" "sync" "then" "this" "thread" "throw"
    "true" "try" "type" "type_of" "typeof" "undefined" "until" "use" "var" "void" "while" "with"
    "yield"
}
