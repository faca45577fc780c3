//! A dialect with properties, indexing, iterators, typed callbacks, tagged enums and the like.
//! `fixtures/manifest-v1-shop.json` describes it.

use primop::AsyncCallback;
use primop::{
    Callback, Error, Handle, Iter, Library, Multi, Object, Result, Union, builtins, library,
};
use std::collections::BTreeMap;
use std::fmt;

pub const LIBRARY: Library = library![mod functions, impl Basket, impl Prices, impl Discount];

/// What a customer has picked.
#[derive(Object)]
#[primop(display)]
pub struct Basket {
    /// Who carries it.
    #[primop(get, set)]
    owner: String,
    items: Vec<String>,
}

#[derive(Object)]
pub struct Prices(BTreeMap<String, f64>);

#[derive(Object)]
pub struct Discount(f64);

/// How a customer pays.
#[derive(Union)]
#[primop(tag = "by")]
pub enum Payment {
    /// Coins and notes.
    Cash,
    Card {
        /// The last four digits.
        ending: u16,
    },
    Voucher(String),
}

impl fmt::Display for Basket {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}'s basket", self.owner)
    }
}

#[builtins(dialect = "shop")]
impl Basket {
    /// The item at an index.
    #[builtin(operator = "[]")]
    fn item(&self, index: usize) -> Result<&str> {
        self.items.get(index).map(|it| &**it).ok_or_else(|| Error::value("no such item"))
    }
    /// Counts the items.
    #[builtin(operator = "#")]
    fn count(&self) -> usize {
        self.items.len()
    }
    /// The items.
    #[builtin(iter)]
    fn items(this: Handle<Self>) -> Iter<String> {
        Iter::try_new((0..).map_while(move |index| {
            this.borrow().map(|basket| basket.items.get(index).cloned()).transpose()
        }))
    }
    /// Has the name of one of Lua's globals.
    #[builtin(getter)]
    fn r#type(&self) -> &str {
        "wicker"
    }
    /// Hands the items over.
    #[builtin]
    fn unpack(self) -> Vec<String> {
        self.items
    }
    /// Has the name of one of JavaScript's globals.
    #[builtin]
    fn escape(&self) -> bool {
        false
    }
}

#[builtins(dialect = "shop")]
impl Prices {
    /// The price of an item.
    #[builtin(operator = "[]")]
    fn price(&self, item: &str) -> f64 {
        self.0.get(item).copied().unwrap_or(0.0)
    }
    /// Sets it.
    #[builtin(operator = "[]=")]
    fn set_price(&mut self, item: String, price: f64) {
        self.0.insert(item, price);
    }
    /// The currency.
    #[builtin(getter)]
    fn currency(&self) -> &str {
        "EUR"
    }
}

#[builtins(dialect = "shop")]
impl Discount {
    /// The lower price.
    #[builtin(operator = "()")]
    fn lower(&self, price: f64) -> f64 {
        price * (1.0 - self.0)
    }
}

#[builtins(dialect = "shop")]
pub mod functions {
    use super::*;

    /// A basket of these items.
    #[builtin]
    fn basket(
        items: Vec<String>,
        #[default("Ann")] owner: &str,
        #[named]
        #[default]
        twice: bool,
    ) -> Basket {
        let items = if twice { [items.clone(), items].concat() } else { items };
        Basket { owner: owner.into(), items }
    }

    /// No prices yet.
    #[builtin]
    fn prices() -> Prices {
        Prices(BTreeMap::new())
    }

    /// Half off.
    #[builtin]
    fn sale() -> Discount {
        Discount(0.5)
    }

    /// Numbers for the queue, without end.
    ///
    /// ```primop
    /// tickets() => [1, 2, 3, ...]
    /// ```
    #[builtin]
    fn tickets() -> Iter<u32> {
        Iter::new(1..=u32::MAX)
    }

    /// Adds up what `price` says of each item.
    #[builtin]
    fn total(basket: &Basket, price: Callback<'_, (&str,), f64>) -> Result<f64> {
        basket.items.iter().map(|item| price.call((item,))).sum()
    }

    /// Shows each item to `visit`.
    #[builtin]
    fn inspect(basket: &Basket, visit: Callback<'_, (&str, usize)>) -> Result<()> {
        basket.items.iter().zip(0..).try_for_each(|(item, index)| visit.call((item, index)))
    }

    /// The payment that was made.
    #[builtin]
    fn pay(payment: Payment) -> Payment {
        payment
    }

    /// The change, or nil and why there is none.
    #[builtin]
    fn change(paid: u32, due: u32) -> Multi<(Option<u32>, Option<&'static str>)> {
        Multi((paid.checked_sub(due), (paid < due).then_some("too little")))
    }

    /// Writes what `read` gives on a label.
    #[builtin]
    fn label(read: Callback<'_, (), Multi<(String, u32)>>) -> Result<String> {
        read.call(()).map(|Multi((item, price))| format!("{item}: {price}"))
    }

    /// Waits for `sign` to give a name.
    #[builtin]
    async fn deliver(item: String, sign: AsyncCallback<(String,), String>) -> Result<String> {
        Ok(format!("signed by {}", sign.call((item,)).await?))
    }

    /// Adds up some coins.
    #[builtin(static, owner = "till.drawer")]
    fn sum(coins: Vec<u8>) -> u64 {
        coins.into_iter().map(u64::from).sum()
    }
}
