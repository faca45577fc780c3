//! Builtins in minijinja's templates. All the glue is in `host.rs`.

// It keeps its one-line methods on one line.
#[rustfmt::skip]
mod host;

use minijinja::Environment;
use primop::embed::Setup;
use primop::{Callable, Function, Iter, Object, Record, Registry, Result, builtins};

/// An amount in cents.
#[derive(Clone, Object)]
#[primop(display)]
struct Money {
    #[primop(get, set)]
    cents: i64,
}

impl std::fmt::Display for Money {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "${:.2}", self.cents as f64 / 100.0)
    }
}

#[builtins]
impl Money {
    #[builtin]
    const ZERO: Self = Self { cents: 0 };

    #[builtin]
    fn new(cents: i64) -> Self {
        Self { cents }
    }

    #[builtin(operator = "==")]
    fn equals(&self, other: &Self) -> bool {
        self.cents == other.cents
    }

    #[builtin(operator = "<")]
    fn is_less(&self, other: &Self) -> bool {
        self.cents < other.cents
    }
}

#[derive(Object)]
struct Basket(Vec<Money>);

#[builtins]
impl Basket {
    #[builtin]
    fn of(prices: Vec<Money>) -> Self {
        Self(prices)
    }

    #[builtin(operator = "[]")]
    fn price(&self, index: usize) -> Result<Money, &'static str> {
        self.0.get(index).cloned().ok_or("the basket has no such item")
    }

    #[builtin(operator = "#")]
    fn len(&self) -> usize {
        self.0.len()
    }

    #[builtin(operator = "()")]
    fn total(&self) -> Money {
        Money { cents: self.0.iter().fold(0, |sum, price| price.cents.saturating_add(sum)) }
    }

    #[builtin(iter)]
    fn prices(&self) -> Iter<Money> {
        Iter::new(self.0.clone())
    }

    /// Its bare name leaves minijinja's own `range` alone.
    #[builtin]
    fn range(&self) -> Option<(i64, i64)> {
        let cents = || self.0.iter().map(|price| price.cents);
        cents().min().zip(cents().max())
    }
}

#[derive(Record)]
struct Link {
    href: String,
}

/// The application's own state, which it lends for each render.
struct Request {
    user: String,
}

#[derive(Default)]
struct Footers(Vec<Function>);

#[builtins]
mod page {
    use super::*;

    #[builtin]
    fn clip(text: &str, #[default(5)] length: usize, #[default("...")] end: &str) -> String {
        text.char_indices().nth(length).map_or(text.into(), |(at, _)| text[..at].to_owned() + end)
    }

    #[builtin]
    fn secure(link: Link) -> Link {
        Link { href: link.href.replace("http:", "https:") }
    }

    #[builtin]
    fn user(#[state] request: &Request) -> &str {
        &request.user
    }

    #[builtin]
    fn twice(body: Callable<'_>) -> Result<String> {
        Ok(body.call::<String>((1,))? + &body.call::<String>((2,))?)
    }

    /// Keeps a macro, unless it has that one already.
    #[builtin]
    fn add_footer(#[state] footers: &mut Footers, footer: Function) -> usize {
        if !footers.0.contains(&footer) {
            footers.0.push(footer);
        }
        footers.0.len()
    }

    #[builtin]
    fn footers(#[state] footers: &Footers) -> Vec<Function> {
        footers.0.clone()
    }

    #[builtin]
    fn counter() -> Function {
        Function::new(|_, args| args.len().try_into())
    }
}

const PAGES: &[(&str, &str)] = &[
    ("{{ clip('template', end='~') }} {{ 'template'|clip(length=2) }}", "templ~ te..."),
    ("{{ secure({'href': 'http://a'}).href }}", "https://a"),
    ("{{ Money.new(250) }} {{ Money.ZERO.cents }}", "$2.50 0"),
    ("{% set m = Money.new(1) %}{% do m.set_cents(5) %}{{ m.cents }}", "5"),
    (
        "{{ 1 if Money.ZERO == Money.new(0) }} {{ [Money.new(1000), Money.new(900)]|min }}",
        "1 $9.00",
    ),
    (
        "{% set b = Basket.of([Money.new(1), Money.new(2)]) %}{{ b[1] }} {{ b|length }} {{ b() }}",
        "$0.02 2 $0.03",
    ),
    ("{% for price in Basket.of([Money.ZERO]) %}{{ price }}{% endfor %}", "$0.00"),
    ("{{ Basket.of([Money.ZERO]).range()|join }} {{ range(2)|join }}", "00 01"),
    ("{% macro m(n) %}{{ user() }}{{ n }}{% endmacro %}{{ twice(m) }}", "Ann1Ann2"),
    (
        "{% macro f() %}end{% endmacro %}{{ add_footer(f) }}{{ add_footer(f) }}{{ footers()[0]() }}",
        "11end",
    ),
    ("{{ counter()(1, 2) }}", "2"),
];

const MISTAKES: &[(&str, &str)] = &[
    ("{{ clip(1) }}", "clip: argument 1 (text) must be str, not int"),
    ("{{ clip('a', lenght=1) }}", "takes no keyword `lenght`; did you mean `length`?"),
    ("{{ Money.nwe(1) }}", "has no method `nwe`; did you mean `new`?"),
    ("{{ Basket.of([])[0] }}", "the basket has no such item"),
    ("{% macro m(n) %}{{ twice(m) }}{% endmacro %}{{ twice(m) }}", "max_call_depth"),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let context = primop::Context::new().with(primop::Limits::new().with_max_call_depth(8));
    let mut env = Environment::new();
    let runtime = host::install(&mut env, Setup::new(&Registry::collect()?).context(context))?;
    let request = Request { user: "Ann".into() };
    let render = |source| runtime.context().with_loan(&request, || env.render_str(source, ()));
    for (source, wanted) in PAGES {
        assert_eq!(render(source)??, *wanted, "{source}");
    }
    for (source, wanted) in MISTAKES {
        let error = render(source)?.unwrap_err().to_string();
        assert!(error.contains(wanted), "{source}: {error}");
    }
    println!("{}", render("Hello, {{ user() }}: you owe {{ Money.new(1250) }}.")??);
    Ok(())
}
