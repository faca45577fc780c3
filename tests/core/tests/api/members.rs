use crate::{Session, args};
use primop::{BuiltinId, EntryKind, ErrorKind, Object, Value, builtin, builtins, library};

#[derive(Object)]
struct Account {
    name: String,
    balance: i64,
}

#[builtins]
impl Account {
    #[builtin]
    const LIMIT: i64 = Self::hidden();

    const fn hidden() -> i64 {
        100
    }

    #[builtin]
    fn new(name: String, #[default(Self::LIMIT)] balance: i64) -> Self {
        Self { name, balance }
    }

    #[builtin(getter)]
    fn currency() -> &'static str {
        "EUR"
    }

    #[builtin(getter)]
    fn balance(&self) -> i64 {
        self.balance
    }

    #[builtin(setter)]
    fn set_balance(&mut self, balance: i64) {
        self.balance = balance;
    }

    #[builtin(alias = "give")]
    fn pay(&mut self, to: &mut Self, amount: i64) -> &mut Self {
        self.balance -= amount;
        to.balance += amount;
        self
    }

    #[builtin]
    fn after(&self, prefix: &str) -> Option<&str> {
        self.name.strip_prefix(prefix)
    }

    #[builtin(operator = "<")]
    fn less(&self, other: &Self) -> bool {
        self.balance < other.balance
    }
}

#[builtins(owner = "Text", category = "text", pure)]
mod text {
    #[builtin]
    fn new(text: &str) -> &str {
        text
    }

    #[builtins(getter)]
    mod getters {
        #[builtin]
        fn length(text: &str) -> usize {
            text.len()
        }

        #[builtin(method, effects(time))]
        fn age(_text: &str) {}
    }
}

#[builtin(getter)]
fn is_odd(x: i64) -> bool {
    x % 2 != 0
}

#[derive(Default)]
struct Clock(i64);

#[builtins]
impl Clock {
    #[builtin]
    fn tick(#[state] &mut self) -> i64 {
        self.0 += 1;
        self.0
    }
}

fn session() -> Session {
    Session::new(library![impl Account, mod text, is_odd, Clock::tick])
}

#[test]
fn each_member_has_its_kind_and_owner() {
    let s = session();
    let found: Vec<_> =
        s.registry.iter().map(|entry| (entry.qualified_name(), entry.kind())).collect();
    let wanted = [
        ("Account.<", EntryKind::Operator),
        ("Account.LIMIT", EntryKind::Constant),
        ("Account.after", EntryKind::Method),
        ("Text.age", EntryKind::Method),
        ("Account.balance", EntryKind::Getter),
        ("Account.balance", EntryKind::Setter),
        ("Account.currency", EntryKind::StaticGetter),
        ("int.is_odd", EntryKind::Getter),
        ("Text.length", EntryKind::Getter),
        ("Account.new", EntryKind::Static),
        ("Text.new", EntryKind::Static),
        ("Account.pay", EntryKind::Method),
        ("tick", EntryKind::Function),
    ];
    assert_eq!(found, wanted);
    let give = s.builtin("Account.give");
    assert_eq!((give.name(), give.owner()), ("give", Some("Account")));
    assert_eq!(s.builtin("Account.pay").id(), BuiltinId::new("default", "Account.pay"));
}

#[test]
fn groups_share_options_that_items_override() {
    let s = session();
    let describe = |name| {
        let entry = s.builtin(name).entries()[0].clone();
        (entry.category(), entry.is_pure(), entry.effects().to_string())
    };
    assert_eq!(describe("length"), (Some("text"), true, String::new()));
    assert_eq!(describe("age"), (Some("text"), false, "time".to_owned()));
}

#[test]
fn members_are_found_by_bare_name_with_the_receiver_first() {
    let mut s = session();
    let a = s.call("Account.new", args!["ann"]).unwrap();
    let b = s.call("new", args!["bob", 5]).unwrap();
    assert_eq!(s.call("give", args![a.clone(), b.clone(), 70]).unwrap(), a);
    assert_eq!(s.show("balance", args![b.clone()]), "75");
    assert_eq!(s.show("<", args![a.clone(), b.clone()]), "true");
    assert_eq!(s.show("balance", args![b.clone(), 0]), "nil");
    assert_eq!(s.show("<", args![a.clone(), b]), "false");
    assert_eq!(s.show("after", args![a, "a"]), "\"nn\"");
    assert_eq!([s.show("LIMIT", &[]), s.show("tick", &[])], ["100", "1"]);
    assert_eq!(
        s.show("after", args![1, "a"]),
        "type: after: argument 1 (self) must be Account, not int"
    );
}

#[test]
fn statics_that_tie_need_their_owner() {
    let mut s = session();
    assert!(s.show("new", args!["x"]).starts_with("type: new: more than one overload fits (str)"));
    assert_eq!(s.show("Text.new", args!["x"]), "\"x\"");
}

#[test]
fn one_object_is_not_lent_mutably_twice() {
    let mut s = session();
    let a = Value::from(Account::new("ann".into(), 1));
    let error = s.error("pay", args![a.clone(), a.clone(), 1]);
    assert_eq!(error.to_string(), "pay: argument 2 (to): this Account is already in use");
    assert_eq!(error.kind(), ErrorKind::State);
    assert_eq!(s.show("<", args![a.clone(), a.clone()]), "false");
    assert_eq!(s.show("balance", args![a]), "1");
}
