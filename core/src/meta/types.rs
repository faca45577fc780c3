use super::{ChoiceType, Class, NativeType, RecordType, UnionType};
use crate::dialect::DEFAULT_RULES;
use crate::{Dialect, FromValue};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt::{self, Display, Formatter, Write};

/// What sort of thing a value is, at run time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Kind {
    /// No value.
    Nil,
    /// A truth value.
    Bool,
    /// A 64-bit integer.
    Int,
    /// A 64-bit float.
    Float,
    /// A decimal.
    Decimal,
    /// Text.
    Str,
    /// Bytes.
    Bytes,
    /// A list.
    List,
    /// A map.
    Map,
    /// A function.
    Function,
    /// A Rust object.
    Object,
    /// A host's value that builtins can only pass along.
    Opaque,
}

impl Kind {
    /// Every kind.
    pub const ALL: &'static [Self] = &[
        Self::Nil,
        Self::Bool,
        Self::Int,
        Self::Float,
        Self::Decimal,
        Self::Str,
        Self::Bytes,
        Self::List,
        Self::Map,
        Self::Function,
        Self::Object,
        Self::Opaque,
    ];

    /// The default name, such as `int`. A [`Dialect`] may choose another.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Nil => "nil",
            Self::Bool => "bool",
            Self::Int => "int",
            Self::Float => "float",
            Self::Decimal => "decimal",
            Self::Str => "str",
            Self::Bytes => "bytes",
            Self::List => "list",
            Self::Map => "map",
            Self::Function => "function",
            Self::Object => "object",
            Self::Opaque => "opaque",
        }
    }
}

/// What a parameter accepts or a builtin returns. One description feeds errors, docs and stubs.
///
/// ```
/// use primop::Type;
///
/// assert_eq!(Type::of::<Vec<Option<u8>>>().to_string(), "list<int | nil>");
/// assert_eq!(Type::of::<(f32, &str)>().to_string(), "[float, str]");
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Type {
    /// Any value.
    Any,
    /// No value.
    Nil,
    /// A truth value.
    Bool,
    /// An integer in a range.
    Int(IntRange),
    /// A float.
    Float,
    /// A decimal.
    Decimal,
    /// A string of one character.
    Char,
    /// Text.
    Str,
    /// Bytes.
    Bytes,
    /// A list of any length.
    List(&'static Type),
    /// A list of a fixed length.
    Array(&'static Type, usize),
    /// A list with a type for each item.
    Tuple(&'static [Type]),
    /// A map, with the types of its keys and values.
    Map(&'static Type, &'static Type),
    /// A function.
    Function,
    /// A Rust object of one type.
    Object(&'static Class),
    /// A Rust object of any type.
    AnyObject,
    /// A map with fixed fields.
    Record(&'static RecordType),
    /// One of some fixed strings.
    Choice(&'static ChoiceType),
    /// One of several types.
    Union(&'static UnionType),
    /// A type, or nil.
    Optional(&'static Type),
    /// A lazy iterator, with the type of its items. Its values are objects.
    Iter(&'static Type),
    /// Several results. A language that has only one gets them as a tuple or a list.
    Multi(&'static [Type]),
    /// A function, with the types that it is given and the type that it must return.
    Callback(&'static [Type], &'static Type),
    /// A value of one of the VM's own types.
    Native(&'static NativeType),
    /// A value of a type, or a function of no arguments that gives one on demand.
    Lazy(&'static Type),
}

/// The least and greatest integer that a type holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IntRange {
    min: i64,
    max: i64,
}

impl IntRange {
    /// The integers from `min` to `max`, both included.
    pub const fn new(min: i64, max: i64) -> Self {
        Self { min, max }
    }

    /// The least integer.
    pub const fn min(self) -> i64 {
        self.min
    }

    /// The greatest integer.
    pub const fn max(self) -> i64 {
        self.max
    }
}

impl Type {
    /// Any 64-bit integer.
    pub const INT: Self = Self::Int(IntRange::new(i64::MIN, i64::MAX));

    /// The type that scripts see for a Rust parameter type.
    pub const fn of<'a, T: FromValue<'a>>() -> Self {
        T::TYPE
    }

    /// The one kind that all values of this type have, if there is one.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn kind(&self) -> Option<Kind> {
        Some(match self {
            Self::Any | Self::Union(_) | Self::Optional(_) | Self::Lazy(_) => return None,
            Self::Nil => Kind::Nil,
            Self::Bool => Kind::Bool,
            Self::Int(_) => Kind::Int,
            Self::Float => Kind::Float,
            Self::Decimal => Kind::Decimal,
            Self::Char | Self::Str | Self::Choice(_) => Kind::Str,
            Self::Bytes => Kind::Bytes,
            Self::List(_) | Self::Array(..) | Self::Tuple(_) | Self::Multi(_) => Kind::List,
            Self::Map(..) | Self::Record(_) => Kind::Map,
            Self::Function | Self::Callback(..) => Kind::Function,
            Self::Object(_) | Self::AnyObject | Self::Iter(_) => Kind::Object,
            Self::Native(_) => Kind::Opaque,
        })
    }

    /// Whether some value of the type `given` is one of this type as it is, to judge by their
    /// outsides. It looks into options and unions, and tells classes and native types apart.
    ///
    /// ```
    /// use primop::{Kind, Type};
    ///
    /// assert!(Type::of::<Option<&str>>().admits(Type::Str));
    /// assert!(!Type::of::<Vec<&str>>().admits(Kind::Str.into()));
    /// ```
    pub fn admits(&self, given: Type) -> bool {
        self.has_alternative(&mut |own| {
            given.has_alternative(&mut |given| match (own, given) {
                (Self::Any, _) | (_, Self::Any) => true,
                (Self::AnyObject, other) | (other, Self::AnyObject) => {
                    other.kind() == Some(Kind::Object)
                }
                (Self::Object(_) | Self::Native(_), _) | (_, Self::Object(_)) => own == given,
                _ => own.kind() == given.kind(),
            })
        })
    }

    /// The type without the nil that an `Option` adds.
    pub const fn without_nil(self) -> Self {
        if let Self::Optional(inner) = self { inner.without_nil() } else { self }
    }

    /// The type that a lazy argument gives, and any other as it is.
    pub(crate) const fn evaluated(self) -> Self {
        if let Self::Lazy(inner) = self { *inner } else { self }
    }

    /// Whether `test` holds for this type or, if it is an option or a union, for one of its members.
    pub(crate) fn has_alternative(&self, test: &mut dyn FnMut(Type) -> bool) -> bool {
        self.has_unseen_alternative(test, &mut Vec::new())
    }

    #[inline]
    pub(crate) const fn is_collection_of_any(&self) -> bool {
        matches!(self, Self::List(Self::Any) | Self::Map(_, Self::Any))
    }

    /// The first of the VM's own types that this type is or has as a member.
    pub(crate) fn native(&self) -> Option<&'static NativeType> {
        let mut found = None;
        self.has_alternative(&mut |ty| {
            found = if let Self::Native(native) = ty { Some(native) } else { None };
            found.is_some()
        });
        found
    }

    fn has_unseen_alternative(
        &self,
        test: &mut dyn FnMut(Type) -> bool,
        seen: &mut Vec<&'static UnionType>,
    ) -> bool {
        match *self {
            Self::Optional(inner) => test(Self::Nil) || inner.has_unseen_alternative(test, seen),
            Self::Lazy(inner) => {
                test(Self::Callback(&[], inner)) || inner.has_unseen_alternative(test, seen)
            }
            Self::Union(union) if seen.contains(&union) => false,
            Self::Union(union) => {
                seen.push(union);
                union.members().iter().any(|member| member.has_unseen_alternative(test, seen))
            }
            other => test(other),
        }
    }

    /// Displays the type with a dialect's names.
    pub fn display_in<'a>(&'a self, dialect: &'a Dialect) -> impl Display + 'a {
        InDialect(self, dialect)
    }

    /// Calls `visit` on this type and on each type inside it, object contents included. A derived
    /// type is entered once, so this ends for recursive types too.
    pub fn walk(&self, visit: &mut dyn FnMut(&Type)) {
        self.walk_unseen(visit, &mut Vec::new());
    }

    fn walk_unseen(&self, visit: &mut dyn FnMut(&Type), seen: &mut Vec<Type>) {
        if self.derived_name().is_some() {
            if seen.contains(self) {
                return;
            }
            seen.push(*self);
        }
        visit(self);
        let enter = |part: Type| part.walk_unseen(visit, seen);
        match *self {
            Self::List(item) | Self::Array(item, _) | Self::Optional(item) | Self::Iter(item) => {
                [*item].into_iter().for_each(enter);
            }
            Self::Tuple(items) | Self::Multi(items) => items.iter().copied().for_each(enter),
            Self::Callback(params, result) => {
                params.iter().chain([result]).copied().for_each(enter)
            }
            Self::Lazy(inner) => [Self::Callback(&[], inner)].into_iter().for_each(enter),
            Self::Map(key, value) => [*key, *value].into_iter().for_each(enter),
            Self::Object(class) => class.contents().into_iter().for_each(enter),
            Self::Record(record) => record.fields().iter().map(|field| field.ty()).for_each(enter),
            Self::Union(union) => union.members().iter().copied().for_each(enter),
            _ => {}
        }
    }

    /// A union that is one of its own members, and that this type is or has as a member. A value
    /// would be tried against it forever.
    #[inline]
    pub(crate) fn endless_union(&self) -> Option<&'static UnionType> {
        self.endless_union_within(&|_| false)
    }

    fn endless_union_within(
        &self,
        is_outer: &dyn Fn(&UnionType) -> bool,
    ) -> Option<&'static UnionType> {
        match *self {
            Self::Optional(inner) | Self::Lazy(inner) => inner.endless_union_within(is_outer),
            Self::Union(union) if is_outer(union) => Some(union),
            Self::Union(union) => {
                let is_outer = |other: &UnionType| other == union || is_outer(other);
                let mut open = union.members().iter().filter(|member| member.kind().is_none());
                open.find_map(|member| member.endless_union_within(&is_outer))
            }
            _ => None,
        }
    }

    /// The name of a type that a derive defined.
    pub(crate) fn derived_name(&self) -> Option<&'static str> {
        match self {
            Self::Object(class) => Some(class.name()),
            Self::Record(record) => Some(record.name()),
            Self::Choice(choice) => Some(choice.name()),
            Self::Union(union) => Some(union.name()),
            _ => None,
        }
    }

    /// Whether a value of this type is, by its outside, what `wanted` asks for.
    pub(crate) fn provides(&self, wanted: &Self) -> bool {
        match (self, wanted) {
            (_, Self::Object(_)) => self == wanted,
            _ => self.kind().is_some() && self.kind() == wanted.kind(),
        }
    }

    fn write(&self, f: &mut dyn Write, rules: &Dialect, inside: &mut Vec<Type>) -> fmt::Result {
        if let Some(words) = rules.word_type(*self, &mut |part| self.word_part(part, rules, inside))
        {
            return f.write_str(&words);
        }
        let name = self.kind().map_or("any", |kind| rules.type_name(kind));
        let mut list = |open: &str, parts: &[Type], between: &str, close: &str| {
            inside.push(*self);
            f.write_str(open)?;
            for (index, part) in parts.iter().enumerate() {
                f.write_str(if index > 0 { between } else { "" })?;
                match part {
                    Self::Union(union) if inside.contains(part) => f.write_str(union.name())?,
                    _ => part.write(f, rules, inside)?,
                }
            }
            inside.pop();
            f.write_str(close)
        };
        match *self {
            Self::List(Self::Any) | Self::Map(Self::Any, Self::Any) => f.write_str(name),
            Self::List(item) => list(&format!("{name}<"), &[*item], "", ">"),
            Self::Map(key, value) => list(&format!("{name}<"), &[*key, *value], ", ", ">"),
            Self::Array(item, len) => list("[", &[*item], "", &format!("; {len}]")),
            Self::Tuple(items) => list("[", items, ", ", "]"),
            Self::Iter(item) => list("iter<", &[*item], "", ">"),
            Self::Lazy(inner) => list("lazy<", &[*inner], "", ">"),
            Self::Multi(items) => list("(", items, ", ", ")"),
            Self::Callback(params, result) => {
                list(&format!("{name}("), params, ", ", ")")?;
                match result {
                    Self::Any | Self::Nil => Ok(()),
                    Self::Optional(_) | Self::Union(_) | Self::Choice(_) => {
                        list(" -> (", &[*result], "", ")")
                    }
                    _ => list(" -> ", &[*result], "", ""),
                }
            }
            Self::Native(native) => f.write_str(native.name()),
            Self::Union(union) if union.tag().is_some() => f.write_str(union.name()),
            Self::Optional(Self::Any) => f.write_str(name),
            Self::Optional(_) | Self::Union(_) | Self::Choice(_) => {
                let mut names = Vec::new();
                self.name_alternatives(rules, inside, &mut names);
                f.write_str(&names.join(" | "))
            }
            Self::Char => f.write_str("char"),
            _ => f.write_str(self.derived_name().unwrap_or(name)),
        }
    }

    /// Words a type inside this one, for the dialect's own wording.
    fn word_part(&self, part: Type, rules: &Dialect, inside: &mut Vec<Type>) -> String {
        let mut words = String::new();
        inside.push(*self);
        match part {
            Self::Union(union) if inside.contains(&part) => words.push_str(union.name()),
            _ => _ = part.write(&mut words, rules, inside),
        }
        inside.pop();
        words
    }

    /// Adds each name once, since a dialect may give two kinds the same one.
    fn name_alternatives(&self, rules: &Dialect, inside: &mut Vec<Type>, names: &mut Vec<String>) {
        let mut add = |name| names.extend((!names.contains(&name)).then_some(name));
        let members = match *self {
            Self::Union(union) if inside.contains(self) => return add(union.name().into()),
            Self::Union(union) if union.tag().is_none() => union.members(),
            Self::Optional(inner) if *inner != Self::Any => &[*inner, Self::Nil],
            Self::Choice(choice) => {
                return choice.choices().iter().for_each(|choice| add(format!("{choice:?}")));
            }
            _ => {
                let mut name = String::new();
                _ = self.write(&mut name, rules, inside);
                return add(name);
            }
        };
        inside.push(*self);
        members.iter().for_each(|member| member.name_alternatives(rules, inside, names));
        inside.pop();
    }
}

struct InDialect<'a>(&'a Type, &'a Dialect);

impl Display for InDialect<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.0.write(f, self.1, &mut Vec::new())
    }
}

/// The widest type whose values have this kind.
impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        match kind {
            Kind::Nil => Self::Nil,
            Kind::Bool => Self::Bool,
            Kind::Int => Self::INT,
            Kind::Float => Self::Float,
            Kind::Decimal => Self::Decimal,
            Kind::Str => Self::Str,
            Kind::Bytes => Self::Bytes,
            Kind::List => Self::List(&Self::Any),
            Kind::Map => Self::Map(&Self::Any, &Self::Any),
            Kind::Function => Self::Function,
            Kind::Object => Self::AnyObject,
            Kind::Opaque => Self::Any,
        }
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.write(f, &DEFAULT_RULES, &mut Vec::new())
    }
}
