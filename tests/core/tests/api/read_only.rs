//! A host that refuses a change which would be lost, or would change a constant.

use crate::Session;
use primop::{Context, Handle, Host, Object, Peek, Result, Value, builtins, library};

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
    fn locate(&self) -> &Spot {
        &self.at
    }
}

#[test]
fn copies_of_properties_and_constants_are_read_only() {
    let s = Session::new(library![impl Ship]);
    let ship = [Strict::One(Ship::default().into())];
    let get = |name, args: &[Strict]| {
        let mut made = s.builtin(name).call_with(&mut (), &mut Context::new(), args).unwrap();
        if let Strict::Many(items) = made {
            made = items[0].clone();
        }
        let Strict::One(Value::Object(object)) = made else { panic!() };
        object
    };
    let refusal = |object: Object| object.borrow_mut::<Spot>().err().map(|it| it.to_string());
    for name in ["at", "route", "by_value"] {
        assert!(
            refusal(get(name, &ship)).unwrap().starts_with("this Spot is a copy of a property")
        );
    }
    assert_eq!(
        refusal(get("HOME", &[])).unwrap(),
        "this Spot is a constant, and cannot be changed"
    );
    for name in ["shared", "sister", "locate"] {
        assert!(!get(name, &ship).is_read_only(), "{name}");
    }
    assert_eq!(get("at", &ship).borrow::<Spot>().unwrap().0, 0);
    assert_eq!(refusal(get("at", &ship).copy().unwrap().unwrap()), None);
}

#[test]
fn other_hosts_get_plain_copies() {
    let copy = Session::new(library![impl Ship]).call("at", &[Ship::default().into()]).unwrap();
    assert!(!copy.to::<Object>().unwrap().is_read_only());
}
