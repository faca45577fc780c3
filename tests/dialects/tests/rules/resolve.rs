//! `resolve` refuses just the calls that always fail for their types, with the same kind and code.

use primop::{Builtin, Context, Decimal, ErrorKind, Function, Map, Object, Output, Type, Value};
use primop_dialect_tests::shipped;
use primop_dialects::gdscript::{NodePath, NullObject, PoolIntArray, Rid, Vector2};
use primop_dialects::povray::Vector;

/// A value of each kind, and of each class that some builtin treats in its own way.
fn samples() -> Vec<Value> {
    vec![
        Value::Nil,
        true.into(),
        0.into(),
        0.0.into(),
        Decimal::ONE.into(),
        "a".into(),
        b"a"[..].into(),
        Vec::<Value>::new().into(),
        Map::new().into(),
        Value::Function(Function::new(|_, _| Ok(Value::Nil))),
        Object::new(NodePath::default()).into(),
        Object::new(NullObject).into(),
        Object::new(PoolIntArray::default()).into(),
        Object::new(Rid::default()).into(),
        Object::new(Vector2::default()).into(),
        Object::new(Vector::new(1.0, 0.0, 0.0)).into(),
    ]
}

fn type_of(value: &Value) -> Type {
    if let Value::Object(object) = value {
        Type::Object(object.class())
    } else {
        value.kind().into()
    }
}

/// For each overload and count, a call that suits it, with every sample in each place in turn.
fn calls(builtin: &Builtin, samples: &[Value]) -> Vec<Vec<Value>> {
    let mut calls = Vec::new();
    for signature in builtin.entries().iter().map(|entry| entry.signature()) {
        let suited = |index| {
            let kind = signature.param_at(index).and_then(|param| param.ty().kind());
            samples.iter().rfind(|sample| Some(sample.kind()) == kind).cloned().unwrap_or(0.into())
        };
        let most = signature.max_args().unwrap_or(signature.min_args() + 2);
        for count in signature.min_args()..=most {
            for (place, sample) in (0..count).flat_map(|i| samples.iter().map(move |it| (i, it))) {
                let pick = |index| if index == place { sample.clone() } else { suited(index) };
                calls.push((0..count).map(pick).collect());
            }
        }
    }
    calls
}

#[test]
fn resolve_agrees_with_calls() {
    let (registry, samples) = (shipped().build().unwrap(), samples());
    let mut context = Context::new().with(Output::captured());
    let mut differing = Vec::new();
    for builtin in registry.builtins() {
        for args in calls(builtin, &samples) {
            let types: Vec<_> = args.iter().map(type_of).collect();
            let [called, resolved] =
                [builtin.call(&mut context, &args).err(), builtin.resolve(&types).err()].map(
                    |it| {
                        let refusal =
                            it.filter(|it| matches!(it.kind(), ErrorKind::Type | ErrorKind::Arity));
                        refusal.map(|error| (error.kind(), error.code().map(str::to_owned)))
                    },
                );
            if called != resolved {
                differing.push(format!("{builtin:?} {args:?}: {called:?}, not {resolved:?}"));
            }
        }
    }
    assert!(differing.is_empty(), "{}", differing.join("\n"));
}

#[test]
fn an_unknown_type_leaves_only_the_overloads_that_can_succeed() {
    let registry = shipped().build().unwrap();
    let resolve = |name, types: &[Type]| {
        let resolved = registry.lookup("moo", name).unwrap().resolve(types);
        resolved.map(|it| it.returns()).map_err(|error| error.to_string())
    };
    assert_eq!(resolve("min", &[Type::INT, Type::Any]), Ok(Type::INT));
    assert_eq!(resolve("min", &[Type::Any, Type::Float]), Ok(Type::Float));
    assert_eq!(resolve("min", &[Type::Any, Type::Any]), Ok(Type::Any));
    assert!(resolve("max", &[Type::INT, Type::Any, Type::Float]).is_err());
    assert_eq!(
        resolve("floatstr", &[Type::INT, Type::Any]).unwrap_err(),
        "floatstr: argument 1 (x) cannot be int"
    );
}
