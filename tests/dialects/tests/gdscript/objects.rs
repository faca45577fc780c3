//! The functions that need an engine, against the in-memory one. Expected texts and bytes with
//! objects in them are those of Godot 3.2.3, but for the ids.

use crate::{Session, args, shown};
use primop::{ErrorKind, Map, Object, Value};
use primop_dialects::gdscript::{
    Blueprint, Engine, EngineHandle, MemoryEngine, StackFrame, Status,
};

fn world() -> (MemoryEngine, Session) {
    let engine = MemoryEngine::new();
    let script = Blueprint::new("Node")
        .with_variable("foo", "bar")
        .with_method("foo", |_, _, _| Ok("bar".into()))
        .with_method("echo", |engine, this, args| {
            Ok(vec![engine.property(this, "foo").into(), Value::from(args.to_vec())].into())
        })
        .with_inner("Bag", Blueprint::new("Reference").with_variable("items", Vec::<i64>::new()));
    engine.add_script("res://test.gd", script);
    engine.add_resource("res://main.tscn", Blueprint::new("PackedScene"));
    (engine.clone(), Session::new().with(EngineHandle::new(engine)))
}

fn scripted(engine: &MemoryEngine) -> Object {
    engine.instantiate_script("res://test.gd", &"".into()).unwrap().unwrap()
}

fn id_of(engine: &MemoryEngine, object: &Object) -> i64 {
    let Status::Live(id) = engine.status(object) else { panic!("{object:?} is not alive") };
    id as i64
}

#[test]
fn load_gives_the_same_resource_while_it_lives() {
    let (engine, mut s) = world();
    let main = s.ok("load", args!["res://main.tscn"]);
    assert_eq!(s.ok("preload", args!["res://main.tscn"]), main);
    assert_eq!(s.ok("str", args![main]), "[PackedScene:1]".into());
    assert_eq!(s.ok("var2str", args![main]), r#"Resource( "res://main.tscn")"#.into());
    drop(main);
    assert!(engine.object(1).is_none());
    assert_eq!(s.show(r#"str(load("res://main.tscn"))"#), r#""[PackedScene:2]""#);
}

#[test]
fn missing_files_and_relative_paths() {
    let (_, mut s) = world();
    assert_eq!(s.show(r#"load("main.tscn")"#), "nil");
    assert_eq!(s.show(r#"load("res://no.tscn")"#), "NullObject()");
    assert_eq!(s.written()[1], "ERROR: load: there is no resource at \"res://no.tscn\"\n");
    for path in ["main.tscn", "res://no.tscn"] {
        assert_eq!(s.call("preload", args![path]).unwrap_err().kind(), ErrorKind::Value);
    }
}

#[test]
fn funcref_calls_a_method_later() {
    let (engine, mut s) = world();
    let object = scripted(&engine);
    let foo = s.ok("funcref", args![object, "foo"]);
    assert_eq!(s.ok("call_func", args![foo]), "bar".into());
    let name = s.eval(r#"NodePath("echo")"#).unwrap();
    let echo = s.ok("funcref", args![object, name]);
    assert_eq!(shown(s.call("call_func", args![echo, 1, 2])), r#"["bar", [1, 2]]"#);
    let missing = s.ok("funcref", args![object, "fly"]);
    assert_eq!(
        shown(s.call("call_func", args![missing])),
        r#"value: call_func: this Node has no method "fly""#
    );
    drop(object);
    assert_eq!(
        shown(s.call("call_func", args![foo])),
        "value: call_func: the object of this FuncRef is gone"
    );
}

#[test]
fn weakref_lets_its_object_go() {
    #[derive(Object)]
    struct Foreign;

    let (engine, mut s) = world();
    for object in [scripted(&engine), Object::new(Foreign)] {
        let weak = s.ok("weakref", args![object]);
        assert_eq!(s.ok("get_ref", args![weak]), object.clone().into());
        drop(object);
        assert_eq!(s.ok("get_ref", args![weak]), Value::Nil);
    }
}

#[test]
fn a_freed_object_is_a_null_object() {
    let (engine, mut s) = world();
    let object = scripted(&engine);
    let (id, weak) = (id_of(&engine, &object), s.ok("weakref", args![object]));
    assert_eq!(s.ok("is_instance_valid", args![object]), true.into());
    assert_eq!(s.ok("assert", args![object]), Value::Nil);
    engine.free(&object);
    let answers = ["is_instance_valid", "typeof", "str", "var2str", "hash", "inst2dict"]
        .map(|name| shown(s.call(name, args![object])));
    assert_eq!(answers, ["false", "17", r#""[Object:null]""#, r#""null""#, "177573", "nil"]);
    assert!(s.call("assert", args![object]).is_err());
    assert_eq!(s.ok("get_ref", args![weak]), Value::Nil);
    assert_eq!(shown(s.call("instance_from_id", args![id])), "NullObject()");
}

#[test]
fn instance_from_id_looks_at_32_bits() {
    let (engine, mut s) = world();
    let object = scripted(&engine);
    let found = s.ok("instance_from_id", args![id_of(&engine, &object) + (5 << 32)]);
    assert_eq!(engine.property(&found.to().unwrap(), "foo"), Some("bar".into()));
    assert_eq!(found, object.into());
}

#[test]
fn instances_go_to_dictionaries_and_back() {
    let (engine, mut s) = world();
    let saved = s.ok("inst2dict", args![scripted(&engine)]);
    let expected = r#"{"@subpath": NodePath(""), "@path": "res://test.gd", "foo": "bar"}"#;
    assert_eq!(saved.to_string(), expected);
    assert_eq!(
        s.show(
            r#"inst2dict(dict2inst({"@path": "res://test.gd", "foo": nil, "script": 1, 2: 3}))"#
        ),
        expected.replace(r#""bar""#, "nil")
    );

    let bag = r#"inst2dict(dict2inst({"@path": "res://test.gd", "@subpath": NodePath("Bag")}))"#;
    let first: Map = s.eval(bag).unwrap().to().unwrap();
    first.get("items").unwrap().to::<primop::List>().unwrap().push(1);
    assert_eq!(
        s.show(bag),
        r#"{"@subpath": NodePath("Bag"), "@path": "res://test.gd", "items": []}"#
    );
}

#[test]
fn what_cannot_become_an_instance_or_a_dictionary() {
    let (_, mut s) = world();
    for (call, cause) in [
        ("dict2inst({})", "no key `@path`"),
        (r#"dict2inst({"@path": 1})"#, "must be String"),
        (r#"dict2inst({"@path": "res://main.tscn"})"#, "there is no script at"),
        (r#"dict2inst({"@path": "res://test.gd", "@subpath": "Box"})"#, r#"has a class "Box""#),
        (r#"inst2dict(load("res://main.tscn"))"#, "it has no script"),
        ("inst2dict(Vector2(1, 2))", "must be Object, not Vector2"),
        ("inst2dict(weakref(nil))", "not one of the engine's objects"),
    ] {
        assert!(s.show(call).contains(cause), "{call} gave {}", s.show(call));
    }
}

#[test]
fn type_exists_knows_only_classes() {
    let (engine, mut s) = world();
    engine.add_class(Blueprint::new("Ship"));
    for name in [r#""Sprite2D""#, r#""Sprite""#, r#""Object""#, r#""Ship""#, r#"NodePath("Node")"#]
    {
        assert_eq!(s.show(&format!("type_exists({name})")), "true", "{name}");
    }
    for name in [r#""Variant""#, r#""Vector2""#, r#""node""#, "1", "nil"] {
        assert_eq!(s.show(&format!("type_exists({name})")), "false", "{name}");
    }
}

#[test]
fn the_stack_shows_in_debugging_functions() {
    let (engine, mut s) = world();
    let frames = [("bar", 12), ("foo", 9), ("_ready", 6)];
    engine.set_stack(
        frames.map(|(name, line)| StackFrame::new("res://script.gd", name, line)).into(),
    );
    s.show("print(get_stack())");
    assert_eq!(
        s.written()[0],
        "[{function:bar, line:12, source:res://script.gd}, {function:foo, line:9, \
         source:res://script.gd}, {function:_ready, line:6, source:res://script.gd}]\n"
    );

    engine.set_stack(vec![StackFrame::new("res://test.gd", "_process", 16)]);
    let frame = r#"[{"source": "res://test.gd", "function": "_process", "line": 16}]"#;
    assert_eq!(s.show("get_stack()"), frame);
    s.show(r#"[print_stack(), print_debug("a", 1), push_error("test error"), push_warning("w")]"#);
    let at = "   At: res://test.gd:16:_process()\n";
    assert_eq!(
        s.written(),
        [
            format!("Frame 0 - res://test.gd:16 in function '_process'\na1\n{at}"),
            format!("ERROR: call: test error\n{at}WARNING: call: w\n{at}"),
        ]
    );
}

#[test]
fn assert_fails_on_each_types_default() {
    let mut s = Session::new();
    assert_eq!(s.show(r#"assert(false, "too fast")"#), "value: assert: Assertion failed: too fast");
    let defaults = r#"nil;0;-0.0;"";[];{};b"";PoolIntArray();NodePath("");RID();Color(0,0,0,1);Quat(0,0,0,1);Plane(0,0,0,0);Transform2D(1,0,0,1,0,0)"#;
    for value in defaults.split(';') {
        assert_eq!(
            s.show(&format!("assert({value})")),
            "value: assert: Assertion failed.",
            "{value}"
        );
    }
    for value in r#"true;NAN;" ";[nil];Color(0,0,0,0);Quat(0,0,0,0);NodePath("/")"#.split(';') {
        assert_eq!(s.show(&format!("assert({value})")), "nil", "{value}");
    }
}

#[test]
fn objects_are_encoded_as_the_engine_does() {
    let (engine, mut s) = world();
    let plain = engine.instantiate("Reference").unwrap().unwrap();
    assert_eq!(s.ok("to_json", args![plain]), r#""[Reference:1]""#.into());
    assert_eq!(s.ok("var2str", args![plain]), "Object(Reference,\"script\":null)\n".into());
    assert_eq!(s.ok("var2bytes", args![plain]), b"\x11\0\x01\0\x01\0\0\0\0\0\0\0"[..].into());
    let full = b"\x11\0\0\0\x09\0\0\0Reference\0\0\0\x01\0\0\0\x06\0\0\0script\0\0\0\0\0\0";
    assert_eq!(s.ok("var2bytes", args![plain, true]), full[..].into());
    assert_eq!(
        s.ok("var2str", args![scripted(&engine)]),
        "Object(Node,\"script\":Resource( \"res://test.gd\"),\"foo\":\"bar\")\n".into()
    );
}

#[test]
fn decoding_makes_an_object_only_if_allowed_and_supplied() {
    let (engine, mut s) = world();
    let object = scripted(&engine);
    engine.set_property(&object, "foo", 5.into()).unwrap();
    let id = id_of(&engine, &object);
    let [by_id, full] = [false, true].map(|full| s.ok("var2bytes", args![object, full]));

    for bytes in [&by_id, &full] {
        for args in [&args![bytes][..], args![bytes, false]] {
            assert!(shown(s.call("bytes2var", args)).contains("refused without `allow_objects`"));
        }
        let no_engine = Session::new().call("bytes2var", args![bytes, true]);
        assert_eq!(no_engine.unwrap_err().kind(), ErrorKind::State);
    }
    for text in [r#"Object(Node,"script":null)"#, r#"[Resource("res://main.tscn")]"#] {
        assert_eq!(s.ok("str2var", args![text]), text.into());
    }
    let next = engine.instantiate("Node").unwrap().unwrap();
    assert_eq!(id_of(&engine, &next), id + 1, "a refused call made an object");

    let copy = s.ok("bytes2var", args![full, true]);
    assert_ne!(copy, object.clone().into());
    assert_eq!(s.ok("inst2dict", args![copy]), s.ok("inst2dict", args![object]));
    let stand_in: Object = s.ok("bytes2var", args![by_id, true]).to().unwrap();
    assert_eq!(engine.class_name(&stand_in), "EncodedObjectAsID");
    assert_eq!(engine.property(&stand_in, "object_id"), Some(id.into()));
    assert_eq!(
        s.show(r#"bytes2var(b"\x11\0\0\0\x02\0\0\0OS\0\0\0\0\0\0", true)"#),
        r#"value: bytes2var: the engine makes no class "OS""#
    );
}

#[test]
fn chains_and_cycles_of_objects_are_safe() {
    let (engine, mut s) = world();
    let chain = (0..20_000).fold(Value::Nil, |next, _| {
        let object = scripted(&engine);
        engine.set_property(&object, "foo", next).unwrap();
        object.into()
    });
    let cycle = scripted(&engine);
    engine.set_property(&cycle, "foo", cycle.clone().into()).unwrap();
    for value in [chain, cycle.clone().into()] {
        assert!(shown(s.call("var2str", args![value])).contains("max_depth"));
        assert!(shown(s.call("var2bytes", args![value, true])).contains("max_depth"));
    }
    assert!(engine.object(2).is_none());
    engine.free(&cycle);
}

#[test]
fn with_no_engine_the_error_says_what_to_supply() {
    let mut s = Session::new();
    let calls = r#"load("res://a");preload("res://a");type_exists("Node");instance_from_id(1);dict2inst({});inst2dict(weakref(nil));funcref(weakref(nil), "f");var2bytes(weakref(nil))"#;
    for call in calls.split(';') {
        let error = s.eval(call).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::State, "{call}");
        assert!(error.to_string().contains("insert a `gdscript::EngineHandle`"), "{error}");
    }
}
