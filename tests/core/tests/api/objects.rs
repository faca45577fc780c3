//! Objects as scripts expect them: properties, text, loops, and methods that use them up.

use crate::{Session, args, show};
use primop::embed::{Iteration, Selection};
use primop::{Context, Error, ErrorKind, Handle, Iter, Object, Registry, Result, Value};
use primop::{builtin, builtins, library};
use std::fmt;
use std::sync::Arc;

#[derive(Object)]
#[primop(display, rename_all = "camelCase")]
struct Player {
    /// What is left.
    #[primop(get, set)]
    hit_points: u8,
    #[primop(get, name = "nick")]
    name: String,
    #[primop(get, set)]
    pet: Option<Handle<Pet>>,
    bag: Vec<i64>,
}

#[derive(Clone, Object)]
#[primop(get)]
struct Pet {
    legs: u8,
    #[primop(set)]
    #[deprecated = "count the legs"]
    tame: bool,
    #[primop(skip)]
    _owner: std::marker::PhantomData<Player>,
}

impl fmt::Display for Player {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.hit_points == 0 { Err(fmt::Error) } else { write!(f, "Sir {}", self.name) }
    }
}

#[builtins(dialect = "objects")]
impl Player {
    #[builtin]
    fn new() -> Self {
        Self { hit_points: 9, name: "Al".into(), pet: None, bag: vec![4, 5] }
    }

    #[builtin(iter)]
    fn items(this: Handle<Self>) -> Iter<i64> {
        Iter::try_new((0..).map_while(move |index| {
            this.borrow().map(|player| player.bag.get(index).copied()).transpose()
        }))
    }

    #[builtin(operator = "[]")]
    fn likes(&self, pet: &Pet) -> bool {
        pet.legs == 4
    }

    #[builtin]
    fn retire(self, age: u8, #[state] _pension: &Pension) -> String {
        format!("{} at {age}", self.name)
    }

    #[builtin]
    fn absorb(mut self, other: &Self) -> Self {
        self.bag.extend(&other.bag);
        self
    }
}

struct Pension;

fn pet() -> Handle<Pet> {
    #[allow(deprecated)]
    Handle::new(Pet { legs: 4, tame: false, _owner: std::marker::PhantomData })
}

fn object(value: &Value) -> Object {
    value.to().unwrap()
}

fn names(registry: &Registry, dialect: &str) -> Vec<String> {
    let own = registry.iter().filter(|entry| entry.dialect() == dialect);
    own.map(|entry| entry.to_string()).collect()
}

#[test]
fn fields_are_checked_properties() {
    let mut s = Session::new(library![impl Player]);
    let player = Value::from(Player::new());
    assert_eq!(s.show("Player.hitPoints", args![player.clone(), 3]), "nil");
    assert_eq!(s.show("hitPoints", args![player.clone()]), "3");
    assert_eq!(s.show("nick", args![player.clone()]), r#""Al""#);
    assert_eq!(s.error("hitPoints", args![player.clone(), 256]).parameter(), Some("value"));
    assert_eq!(s.error("nick", args![player, "Bo"]).kind(), ErrorKind::Arity);
    assert_eq!(s.signature("hitPoints"), "Player.hitPoints(self: Player) -> int");
    assert_eq!(s.builtin("hitPoints").entries()[0].doc(), "What is left.");
    assert_eq!(s.builtin("tame").entries()[0].deprecated(), Some("count the legs"));
    assert_eq!((s.builtin("legs").entries().len(), s.builtin("tame").entries().len()), (1, 2));
    assert!(s.registry.lookup("objects", "bag").is_err());
}

#[test]
fn properties_follow_their_type_into_dialects() {
    #[derive(Object)]
    struct Alone(#[primop(get, name = "size")] u8);
    #[derive(Object)]
    #[primop(dialect = "objects-named")]
    struct Placed(#[primop(get, name = "size")] u8);

    let listed = Registry::builder().add(library![type Alone, type Placed]).build().unwrap();
    assert_eq!(names(&listed, "default"), ["Alone.size(self: Alone) -> int"]);
    assert_eq!(names(&listed, "objects-named"), ["Placed.size(self: Placed) -> int"]);

    let own = Session::new(library![impl Player]).registry;
    assert!(own.dialects().eq(["objects"]));
    let fewer = own.filter(|entry| entry.name() != "nick");
    let again = Registry::builder().add_registry(&fewer).build().unwrap();
    assert_eq!(names(&again, "objects"), names(&fewer, "objects"));
}

#[test]
fn a_handle_keeps_the_very_object() {
    let mut s = Session::new(library![impl Player]);
    let (player, pet) = (Value::from(Player::new()), pet());
    s.call("pet", args![player.clone(), pet.clone()]).unwrap();
    assert_eq!(s.call("pet", args![player.clone()]).unwrap().to::<Handle<Pet>>().unwrap(), pet);
    assert_eq!(
        player.to::<Handle<Pet>>().unwrap_err().to_string(),
        "the value must be Pet, not Player"
    );
}

#[test]
fn display_and_copies() {
    let (player, pet) = (Object::new(Player::new()), Object::from(pet()));
    assert_eq!(player.display().unwrap().as_deref(), Some("Sir Al"));
    assert_eq!(pet.display().unwrap(), None);
    player.borrow_mut::<Player>().unwrap().hit_points = 0;
    assert_eq!(player.display().unwrap_err().detail(), "this Player failed to display itself");

    assert!(player.copy().unwrap().is_none() && pet.class().has_copy());
    pet.copy().unwrap().unwrap().borrow_mut::<Pet>().unwrap().legs = 3;
    assert_eq!(pet.borrow::<Pet>().unwrap().legs, 4);
}

#[test]
fn only_a_call_that_runs_uses_its_object_up() {
    let mut s = Session::new(library![impl Player]);
    let player = Value::from(Player::new());
    assert_eq!(s.error("retire", args![player.clone(), 300]).position(), Some(2));
    assert_eq!(s.error("retire", args![player.clone(), 60]).kind(), ErrorKind::State);
    assert_eq!(
        s.show("absorb", args![player.clone(), player.clone()]),
        "state: absorb: argument 2 (other): this Player is already in use"
    );
    s.context.insert(Pension);
    assert_eq!(s.show("retire", args![player.clone(), 60]), r#""Al at 60""#);
    assert!(object(&player).is_used_up());
    assert_eq!(
        s.show("nick", args![player.clone()]),
        "state: nick: argument 1 (self): this Player was used up by an earlier call"
    );
    assert_eq!(s.error("retire", args![player, 60]).kind(), ErrorKind::State);
}

#[test]
fn a_value_is_dropped_once_whether_or_not_it_is_taken() {
    #[derive(Object)]
    struct Counted(Arc<()>);

    let count = Arc::new(());
    let (taken, left) = (Handle::new(Counted(count.clone())), Handle::new(Counted(count.clone())));
    let value = taken.take().unwrap();
    drop((taken, left));
    assert_eq!(Arc::strong_count(&value.0), 2);
}

#[test]
fn an_iterator_is_lazy_and_ends_for_good() {
    let mut s = Session::new(library![impl Player]);
    assert_eq!(s.signature("items"), "Player.items(this: Player) -> iter<int>");
    let player = Handle::new(Player::new());
    let items = object(&s.call("items", args![player.clone()]).unwrap());
    let mut next = || Iteration::of(&items).unwrap().next(&mut (), &mut s.context).unwrap();
    assert_eq!(next(), Some(Value::Int(4)));
    player.borrow_mut().unwrap().bag[1] = 6;
    assert_eq!([next(), next()], [Some(Value::Int(6)), None]);
    assert!(!player.as_object().is_shared());
    player.borrow_mut().unwrap().bag.extend([7, 8]);
    assert_eq!(next(), None);
    assert!(Iteration::of(player.as_object()).is_none());
}

#[test]
fn an_iterator_gives_nil_items_and_stops_at_an_error() {
    let failure = Error::new(ErrorKind::State, "torn");
    let items = Iter::try_new([Ok(None), Ok(Some("a")), Err(failure), Ok(None)]);
    let items = object(&Value::try_new(items).unwrap());
    let next = || Iteration::of(&items).unwrap().next(&mut (), &mut Context::new()).transpose();
    let all: Vec<_> = std::iter::from_fn(next).map(show).collect();
    assert_eq!(all, ["nil", r#""a""#, "state: Iterator.next: torn"]);
}

#[test]
fn closing_an_iterator_frees_it() {
    let held = Arc::new(1);
    let items = Iter::new(std::iter::repeat(held.clone()).map(|held| *held));
    let items = object(&Value::try_new(items).unwrap());
    Iteration::of(&items).unwrap().close().unwrap();
    assert_eq!(Arc::strong_count(&held), 1);
}

#[test]
fn indexing_and_loops_belong_to_the_receiver() -> Result<()> {
    let layout = Selection::new(&Session::new(library![impl Player]).registry).layout(|_| false)?;
    let [pet, player] = layout.classes() else { panic!() };
    let indexes =
        |class: &primop::embed::ClassLayout| class.members().iter().any(|it| it.name() == "[]");
    assert!(indexes(player) && !indexes(pet));
    assert_eq!(player.iter().map(|callee| callee.name()), Some("Player.items"));
    assert!(pet.iter().is_none());
    Ok(())
}

#[test]
fn a_type_has_one_loop() {
    #[builtin(dialect = "objects", iter, unlinked)]
    fn letters(player: &Player) -> Iter<char> {
        Iter::new(player.name.chars().collect::<Vec<_>>())
    }

    let error = Registry::builder().add(library![impl Player, letters]).build().unwrap_err();
    assert!(error.to_string().starts_with("two methods of one type in dialect `objects`"));
}

#[derive(Clone, Copy, Object)]
#[primop(contents)]
struct Metres(f64);

#[builtins(dialect = "objects-traits")]
impl std::ops::Add for Metres {
    type Output = Self;

    #[builtin(operator = "+")]
    fn add(self, other: Self) -> Self::Output {
        Self(self.0 + other.0)
    }
}

trait Measured {
    const UNIT: &str;
    fn halved(&self) -> f64;
}

#[builtins(dialect = "objects-traits")]
impl Measured for Metres {
    #[builtin]
    const UNIT: &'static str = "m";

    #[builtin]
    fn halved(&self) -> f64 {
        self.0 / 2.0
    }
}

#[builtins(dialect = "objects-traits")]
impl Metres {
    #[builtin(name = "third")]
    fn halved(&self) -> f64 {
        self.0 / 3.0
    }
}

trait Cubed {
    fn cubed(self) -> Self;
}

#[builtins(dialect = "objects-traits")]
impl Cubed for f64 {
    #[builtin]
    fn cubed(self) -> f64 {
        self.powi(3)
    }
}

#[test]
fn a_traits_methods_are_members() {
    let mut s = Session::new(library![
        impl Metres, impl Add for Metres, impl Measured for Metres, impl f64
    ]);
    assert_eq!(s.show("+", args![Metres(1.0), Metres(2.0)]), "Metres(3.0)");
    assert_eq!(s.show("halved", args![Metres(6.0)]), "3.0");
    assert_eq!(s.show("third", args![Metres(6.0)]), "2.0");
    assert_eq!(s.show("Metres.UNIT", &[]), r#""m""#);
    assert_eq!(s.show("float.cubed", args![2]), "8.0");
}

#[test]
fn signatures_tell_what_a_call_may_change() {
    let s = Session::new(library![impl Player]);
    let changes = |name, overload: usize| -> Vec<_> {
        let entry = s.builtin(name).entries()[overload].clone();
        entry.signature().params().iter().map(|it| it.is_mut()).chain([entry.has_state()]).collect()
    };
    assert_eq!(changes("hitPoints", 0), [false, false]);
    assert_eq!(changes("hitPoints", 1), [true, false, false]);
    assert_eq!(changes("retire", 0), [true, false, true]);
}

#[test]
fn a_borrowed_handle_is_not_mistaken_for_its_holder() {
    #[derive(Object)]
    struct Link(Option<Handle<Link>>);

    #[builtin(dialect = "objects", unlinked)]
    fn next(link: &Link) -> Option<&Handle<Link>> {
        link.0.as_ref()
    }

    let last = Handle::new(Link(None));
    let found = Session::new(library![next]).call("next", args![Link(Some(last.clone()))]);
    assert_eq!(found.unwrap().to::<Handle<Link>>().unwrap(), last);
}
