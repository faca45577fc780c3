//! From a registry to its manifest.

use super::{
    Coercion, Dialect, FORMAT, Field, Manifest, NamedType, Overload, Param, Shape, Source, Type,
    VERSION,
};
use crate::types::{ERROR_KINDS, entries, named_types};
use primop::{Entry, FloatToInt, IntToFloat, Kind, Registry};

impl Manifest {
    pub(in crate::command) fn of(registry: &Registry) -> Self {
        let rules = registry.dialects().filter_map(|name| registry.dialect(name).ok());
        let dialects = rules.map(|rules| dialect(registry, rules)).collect();
        Self { format: FORMAT.into(), version: VERSION, dialects }
    }
}

/// The key of each named type.
struct Keys(Vec<(primop::Type, String)>);

fn dialect(registry: &Registry, rules: &primop::Dialect) -> Dialect {
    let named = named_types(registry, rules.name());
    let keys = Keys(named.iter().map(|it| (it.ty, it.key.clone())).collect());
    let types = named.into_iter().map(|it| {
        (it.key, NamedType { name: it.name.into(), shape: keys.shape(it.ty), doc: it.doc })
    });
    let coercions = rules.coercions().iter();
    let renamed = Kind::ALL.iter().filter(|kind| rules.type_name(**kind) != kind.name());
    let code = |kind: primop::ErrorKind| Some((kind.name().into(), rules.code_for(kind)?.into()));
    Dialect {
        name: rules.name().into(),
        doc: rules.doc().into(),
        int_to_float: match rules.int_to_float() {
            IntToFloat::Never => "never".into(),
            IntToFloat::Exact => "exact".into(),
            IntToFloat::Nearest => "nearest".into(),
            _ => "unknown".into(),
        },
        float_to_int: match rules.float_to_int() {
            FloatToInt::Never => "never".into(),
            FloatToInt::Whole => "whole".into(),
            FloatToInt::Truncate => "truncate".into(),
            _ => "unknown".into(),
        },
        strict_nil: Some(rules.has_strict_nil()),
        host_whole_floats: Some(!rules.sets_float_to_int()),
        ignores_case: rules.ignores_case(),
        coercions: coercions
            .map(|it| Coercion { from: it.source().name().into(), to: keys.ty(it.target()) })
            .collect(),
        type_names: renamed
            .map(|kind| (kind.name().into(), rules.type_name(*kind).into()))
            .collect(),
        error_codes: ERROR_KINDS.into_iter().filter_map(code).collect(),
        types: types.collect(),
        builtins: entries(registry, rules.name())
            .iter()
            .map(|entry| keys.overload(entry))
            .collect(),
    }
}

impl Keys {
    fn overload(&self, entry: &Entry) -> Overload {
        let (signature, location) = (entry.signature(), entry.location());
        let param = |param: &primop::meta::Param| Param {
            name: param.name().into(),
            ty: self.ty(param.ty()),
            required: param.is_required(),
            rest: param.is_rest(),
            keyword_only: param.is_named(),
            uses_up: param.uses_up(),
            default: param.default_value().map(|value| value.to_string()),
            default_source: param.default_text().filter(|_| param.default_value().is_none()),
            doc: param.doc(),
        };
        Overload {
            id: entry.id().to_string(),
            name: entry.name().into(),
            owner: entry.owner().map(Into::into),
            aliases: entry.aliases().map(Into::into).collect(),
            kind: entry.kind().name().replace(' ', "_"),
            signature: entry.to_string(),
            params: signature.params().iter().map(param).collect(),
            returns: self.ty(signature.returns()),
            fallible: signature.is_fallible(),
            pure: entry.is_pure(),
            is_async: entry.is_async(),
            iter: entry.is_iter(),
            constructor: entry.is_constructor(),
            effects: entry.effects().names().map(Into::into).collect(),
            category: entry.category().map(Into::into),
            since: entry.since().map(Into::into),
            deprecated: entry.deprecated().map(Into::into),
            doc: entry.doc().into(),
            source: Some(Source {
                file: location.file().replace('\\', "/"),
                line: location.line(),
            }),
        }
    }

    fn ty(&self, ty: primop::Type) -> Type {
        use primop::Type as Is;
        let boxed = |ty: &Is| Box::new(self.ty(*ty));
        let each = |types: &[Is]| types.iter().map(|ty| self.ty(*ty)).collect();
        match ty {
            Is::Any => Type::Any,
            Is::Nil => Type::Nil,
            Is::Bool => Type::Bool,
            // Many JSON readers would round the ends of the 64-bit range.
            Is::Int(range) => Type::Int {
                min: Some(range.min()).filter(|min| *min != i64::MIN),
                max: Some(range.max()).filter(|max| *max != i64::MAX),
            },
            Is::Float => Type::Float,
            Is::Decimal => Type::Decimal,
            Is::Char => Type::Char,
            Is::Str => Type::Str,
            Is::Bytes => Type::Bytes,
            Is::List(item) => Type::List { item: boxed(item), length: None },
            Is::Array(item, length) => Type::List { item: boxed(item), length: Some(length) },
            Is::Tuple(items) => Type::Tuple { items: each(items) },
            Is::Map(key, value) => Type::Map { key: boxed(key), value: boxed(value) },
            Is::Function => Type::Function { params: None, returns: None },
            Is::Callback(params, returns) => {
                Type::Function { params: Some(each(params)), returns: Some(boxed(returns)) }
            }
            Is::Iter(item) => Type::Iter { item: boxed(item) },
            Is::Multi(items) => Type::Multi { items: each(items) },
            Is::Native(native) => Type::Native { name: native.name().into() },
            Is::AnyObject => Type::AnyObject,
            Is::Lazy(of) => Type::Lazy { of: boxed(of) },
            Is::Optional(of) => Type::Optional { of: boxed(of) },
            _ => match self.0.iter().find(|(named, _)| *named == ty) {
                Some((_, key)) => Type::Named { key: key.clone() },
                None => Type::Unknown,
            },
        }
    }

    fn shape(&self, ty: primop::Type) -> Shape {
        use primop::Type as Is;
        let field = |field: &primop::meta::Field| Field {
            name: field.name().into(),
            ty: self.ty(field.ty()),
            required: field.is_required(),
            doc: field.doc(),
        };
        match ty {
            Is::Object(class) => Shape::Object {
                contents: class.contents().map(|ty| self.ty(ty)),
                display: class.has_display(),
            },
            Is::Record(record) => {
                Shape::Record { fields: record.fields().iter().map(field).collect() }
            }
            Is::Choice(it) => {
                Shape::Choice { choices: it.choices().iter().map(|&it| it.into()).collect() }
            }
            Is::Union(it) => Shape::Union {
                members: it.members().iter().map(|ty| self.ty(*ty)).collect(),
                tag: it.tag().map(Into::into),
            },
            _ => Shape::Unknown,
        }
    }
}
