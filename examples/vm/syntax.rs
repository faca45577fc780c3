//! Reads S-expressions.

use primop::{Error, Result};

pub enum Expr {
    Word(String),
    Form(Vec<Expr>),
}

pub fn parse(source: &str) -> Result<Expr> {
    let mut open = vec![Vec::new()];
    for token in source.replace('(', " ( ").replace(')', " ) ").split_whitespace() {
        let expr = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => Expr::Form(open.pop().unwrap_or_default()),
            word => Expr::Word(word.to_owned()),
        };
        open.last_mut().ok_or_else(|| Error::value("unexpected `)`"))?.push(expr);
    }
    match &mut open[..] {
        [top] if top.len() == 1 => Ok(top.remove(0)),
        _ => Err(Error::value("expected one whole expression")),
    }
}
