use primop::{Callable, Function, Library, Object, Result, builtins, library};

/// An amount of money.
#[derive(Clone, Object)]
#[primop(contents)]
struct Cents(i64);

#[builtins(dialect = "shared")]
impl Cents {
    #[builtin(operator = "-")]
    fn minus(&self, other: i64) -> Self {
        Self(self.0 - other)
    }

    #[builtin(operator = "/")]
    fn over(&self, parts: i64) -> Result<Self, &'static str> {
        self.0.checked_div(parts).map(Self).ok_or("no parts")
    }

    #[builtin(operator = "<")]
    fn is_less(&self, other: &Self) -> bool {
        self.0 < other.0
    }
}

#[derive(Default, Object)]
struct Button {
    #[primop(get, set)]
    clicks: i64,
    handlers: Vec<Function>,
}

#[builtins(dialect = "shared")]
impl Button {
    #[builtin]
    fn new(#[default] clicks: i64) -> Self {
        Self { clicks, handlers: Vec::new() }
    }

    #[builtin]
    fn listen(&mut self, handler: Function) {
        self.handlers.push(handler);
    }

    #[builtin]
    fn visit(&self, f: Callable<'_>) -> Result<i64> {
        f.call(())
    }
}

#[derive(Default)]
struct Shelf(Option<Object>);

#[builtins(dialect = "shared")]
mod functions {
    use super::{Cents, Object, Shelf};

    #[builtin(operator = "-")]
    fn from(whole: i64, part: &Cents) -> Cents {
        Cents(whole - part.0)
    }

    #[builtin(operator = "<")]
    fn is_below(amount: i64, limit: &Cents) -> bool {
        amount < limit.0
    }

    #[builtin]
    fn swap(#[state] shelf: &mut Shelf, object: Option<Object>) -> Option<Object> {
        std::mem::replace(&mut shelf.0, object)
    }
}

const LIBRARY: Library = library![impl Cents, impl Button, mod functions];

#[test]
fn classes_are_real() {
    let script = r#"
        b = Button(clicks=2)
        assert type(b) is Button and isinstance(Button.new(), Button) and not isinstance(b, Cents)
        assert (Cents.__name__, Cents.__doc__) == ("Cents", "An amount of money.")
        assert str(inspect.signature(Button)) == "(clicks=0)"
        assert {"clicks", "listen", "new"} <= set(dir(b)) and not hasattr(b, "dot")
        assert Button.visit(b, lambda: 1) == b.new(1).clicks == 1
        with raises(AttributeError): b.clikcs = 1
        with raises(AttributeError, "Door.name cannot be set"): Door.named("a").name = "b"
        with raises(AttributeError): del b.clicks
        with raises(TypeError, "cannot create 'Door'"): Door()
        with raises(TypeError): Button.visit(Cents(1), int)
        with raises(TypeError): Button.__new__(Cents)
        with raises(TypeError): Button.__base__.__new__(Button).clicks
        import json, pickle
        with raises(TypeError): json.dumps(b)
        with raises(Exception, "pickle"): pickle.dumps(b)
        assert (repr(Door.named("a")), f"{Door.named('a')}") == ("<Door>", "the a door")
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn operators_follow_pythons_protocol() {
    let script = r#"
        assert Cents(5) - 2 == 8 - Cents(5) == Cents(3) != Cents(4)
        assert Cents(1) < Cents(2) and Cents(2) > Cents(1) and 1 < Cents(2) and not Cents(2) > 3
        assert max([Cents(1), Cents(3), Cents(2)]) == Cents(3) and Cents(1) != 1
        with raises(TypeError, "unsupported operand"): Cents(1) - "a"
        with raises(TypeError, "not supported"): Cents(1) <= Cents(2)
        with raises(TypeError, "not supported"): Button() < Button()
        with raises(ValueError, "no parts"): Cents(1) / 0
        class Other:
            def __rsub__(self, left): return "mine"
        assert Cents(1) - Other() == "mine"
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn containers_behave_as_pythons() {
    let script = r#"
        row = Row.of([5, 6])
        assert list(reversed(row)) == [6, 5] and 6 in row and not Row.of([])
        with raises(IndexError, "no cell 2"): row[2]
        with raises(ValueError, "no cell 2"): row[2] = 1
        with raises(TypeError, "not iterable"): list(Scale.by(2))
        with raises(Exception): del row[0]
        items = squares(5)
        assert isinstance(items, collections.abc.Iterator) and next(items) == 1
        items.close()
        assert list(items) == []
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn identity_hashing_and_copying() {
    let script = r#"
        b = Button()
        swap(b)
        assert swap(None) is b and copied([b])[0] is b and copied({b: 1})[b] == 1 and b != Button()
        assert {Cents(1): 2}[Cents(1)] == 2
        with raises(TypeError, "unhashable"): hash(Vec2(1, 2))
        v = Vec2(1, 2)
        for w in (copy.copy(v), copy.deepcopy([v])[0]):
            assert w == v and w is not v
            w.x = 5
            assert v.x == 1
        with raises(TypeError): copy.copy(b)
        ship = Ship.launch()
        with raises(Exception): ship.spot.nudge()
        home = copy.copy(HOME); home.nudge()
        assert (home.offset, HOME.offset) == (1, 0)
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn a_subclass_lasts_as_long_as_its_object() {
    let script = r#"
        class Named(Button):
            def __init__(self, clicks): self.name = "ok"
        swap(Named(3)); collect()
        b = swap(None)
        assert (type(b), b.name, b.clicks) == (Named, "ok", 3)
        watch = weakref.ref(b); del b; collect()
        assert watch() is None
        class Tagged(Cents): pass
        c = Tagged(1); c.tags = [1]
        assert copy.copy(c).tags is c.tags and copy.deepcopy(c).tags is not c.tags
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn cycles_through_kept_functions_are_collected() {
    let script = r#"
        def by_closure():
            b, t = Button(), token()
            b.listen(lambda: (b, t))
            return weakref.ref(b)
        def by_method():
            b = Button(); b.listen(functools.partial(b.visit, token())); b.listen(b.visit)
            return weakref.ref(b)
        watches = [by_closure(), by_method()]; collect()
        assert [watch() for watch in watches] == [None, None] and live_tokens() == 0
        def shelved():
            b, t = Button(), token()
            b.listen(lambda: (b, t)); swap(b)
        shelved(); collect()
        assert live_tokens() == 1
        swap(None); collect()
        assert live_tokens() == 0
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn long_chains_are_freed_without_recursion() {
    let script = r#"
        last, function = Button(), int
        for _ in range(30_000):
            b = Button(); b.listen(last.visit); last = b
            function = wrapped(function)
        with raises(ValueError, "nested callbacks"): function()
        watch = weakref.ref(b); del b, last, function
        assert watch() is None
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn finalizers_may_call_builtins() {
    let script = r#"
        heard = []
        class Noisy:
            def __del__(self): heard.append(add(1, bump()))
        items = [Noisy()]
        update(items, lambda _: 0)
        b = Button(); b.listen(lambda noisy=Noisy(): 0); del b
        assert heard == [2, 3], heard
    "#;
    crate::run(LIBRARY, script);
}

#[test]
fn a_stored_copy_is_the_scripts_own() {
    let script = r#"
        b = board()
        p = b.peg; p.x = 5; b.peg = p
        assert b.peg.x == 5
        def own():
            p = b.peg; p.shift(); p[1] = p.x
            return p.x
        assert own() == 7
        class Holder: pass
        h = Holder(); h.pegs = {"first": [b.peg]}
        h.pegs["first"][0].x += 1
        assert (h.pegs["first"][0].x, b.peg.x) == (6, 5)
        p = b.peg; knock(p)
        assert p.x == 6
        assert b.peg.doubled().x == 10
        pocket(b.peg); pocket().x = 4
        assert pocket().x == 4
        with raises(RuntimeError, "a change would be lost"): b.peg.x = 1
        with raises(RuntimeError, "a change would be lost"): b.peg.shift()
        with raises(RuntimeError, "a change would be lost"): p.trade(b.peg)
        for p in (SPARE, Peg.FIRST):
            with raises(RuntimeError, "is a constant"): p.x = 1
            with raises(RuntimeError, "is a constant"): knock(p)
    "#;
    crate::run(primop_host_tests::stored::LIBRARY, script);
}
