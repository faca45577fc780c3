//! A host that refuses a change which would be lost, or would change a constant.

use crate::Session;
use primop::embed::Callee;
use primop::{
    Context, Handle, Host, Library, Object, Peek, Result, Value, builtin, builtins, library,
};

#[derive(Clone)]
enum Strict {
    One(Value),
    Many(Vec<Strict>),
}

impl Host for Strict {
    type Vm = ();

    const PROTECTS_COPIES: bool = true;

    fn peek(&self) -> Peek<'_> {
        if let Self::One(value) = self { value.peek() } else { Peek::List }
    }
    fn make_nil(_: &mut ()) -> Result<Self> {
        Ok(Self::One(Value::Nil))
    }
    fn make_bool(_: &mut (), value: bool) -> Result<Self> {
        Ok(Self::One(value.into()))
    }
    fn make_int(_: &mut (), value: i64) -> Result<Self> {
        Ok(Self::One(value.into()))
    }
    fn make_float(_: &mut (), value: f64) -> Result<Self> {
        Ok(Self::One(value.into()))
    }
    fn make_str(_: &mut (), value: &str) -> Result<Self> {
        Ok(Self::One(value.into()))
    }
    fn make_object(_: &mut (), object: Object) -> Result<Self> {
        Ok(Self::One(object.into()))
    }
    fn make_list(_: &mut (), items: Vec<Self>) -> Result<Self> {
        Ok(Self::Many(items))
    }
}

#[derive(Clone, Default, Object)]
struct Spot(u8);

#[derive(Default, Object)]
#[primop(get)]
struct Ship {
    at: Spot,
    route: [Spot; 1],
    shared: Handle<Spot>,
}

#[builtins(dialect = "read-only")]
impl Ship {
    #[builtin]
    const HOME: Spot = Spot(0);

    #[builtin(getter)]
    fn by_value(&self) -> Option<Spot> {
        Some(self.at.clone())
    }

    #[builtin(getter)]
    fn sister(&self) -> Self {
        Self::default()
    }

    #[builtin]
    fn refit(&mut self) {}

    #[builtin]
    fn locate(&self) -> &Spot {
        &self.at
    }
}

#[builtin(dialect = "read-only")]
fn nudge(spot: &mut Spot) {
    spot.0 += 1;
}

const LIBRARY: Library = library![impl Ship, nudge];

fn object_in(made: Strict) -> Object {
    match made {
        Strict::Many(items) => object_in(items[0].clone()),
        Strict::One(value) => value.to().unwrap(),
    }
}

/// Why a parameter cannot change the object.
fn refusal(object: Object) -> Option<String> {
    Session::new(LIBRARY).call("nudge", &[object.into()]).err().map(|it| it.detail().to_owned())
}

#[test]
fn copies_of_properties_and_constants_are_read_only() {
    let s = Session::new(LIBRARY);
    let ship = [Strict::One(Ship::default().into())];
    let get = |name, args: &[Strict]| {
        object_in(s.builtin(name).call_with(&mut (), &mut Context::new(), args).unwrap())
    };
    for name in ["at", "route", "by_value"] {
        assert!(refusal(get(name, &ship)).unwrap().contains("this Spot is a copy of a property"));
    }
    assert!(refusal(get("HOME", &[])).unwrap().contains("this Spot is a constant"));
    for name in ["shared", "locate"] {
        assert_eq!(refusal(get(name, &ship)), None, "{name}");
    }
    assert!(Session::new(LIBRARY).call("refit", &[get("sister", &ship).into()]).is_ok());
    assert_eq!(refusal(get("at", &ship).copy().unwrap().unwrap()), None);

    // Whoever has a reference of their own can keep the change.
    assert!(get("at", &ship).borrow_mut::<Spot>().is_ok());
    assert!(get("HOME", &[]).borrow_mut::<Spot>().is_ok());
}

#[test]
fn nothing_changes_a_constant_that_scripts_share() {
    let callee = Callee::new(&Session::new(LIBRARY).builtin("HOME"));
    let home = object_in(callee.constant(&mut (), &mut Context::new()).unwrap());
    assert!(home.borrow_mut::<Spot>().is_err() && home.take::<Spot>().is_err());
    assert!(refusal(home).unwrap().contains("this Spot is a constant"));
}

#[test]
fn other_hosts_get_plain_copies() {
    let copy = Session::new(LIBRARY).call("at", &[Ship::default().into()]).unwrap();
    assert_eq!(refusal(copy.to().unwrap()), None);
}
