use super::unindent;
use crate::{Error, ErrorKind, Library, Limits, Object, ObjectType, Result, Tracer, Type, Value};
use alloc::format;
use alloc::string::String;
use core::any::{Any, TypeId};
use core::hash::{Hash, Hasher};
use core::{fmt, ptr};

/// Describes an [`ObjectType`]: its name and, if it shows any, its contents as plain values.
pub struct Class {
    name: &'static str,
    doc: &'static str,
    rust_type: fn() -> TypeId,
    needs_drop: bool,
    contents: Option<Contents>,
    display: Option<DisplayHook>,
    copy: Option<CopyHook>,
    trace: Option<TraceHook>,
    properties: Option<fn() -> Properties>,
}

type DisplayHook = fn(&Object, &Limits) -> Result<String>;
type CopyHook = fn(&Object) -> Result<Object>;
type TraceHook = fn(&dyn Any, &mut Tracer);

/// The getters and setters of a type's fields, and the dialects that the type itself names.
pub(crate) type Properties = (Library, &'static [&'static str]);

#[derive(Clone, Copy)]
struct Contents {
    ty: fn() -> Type,
    read: fn(&Object) -> Result<Value>,
    build: fn(&Value) -> Result<Object>,
}

impl Class {
    /// The class of a Rust type.
    pub const fn of<T: ObjectType>() -> &'static Self {
        T::CLASS
    }

    #[doc(hidden)]
    pub const fn __new(name: &'static str, doc: &'static str) -> Self {
        Self {
            name,
            doc,
            rust_type: TypeId::of::<()>,
            needs_drop: false,
            contents: None,
            display: None,
            copy: None,
            trace: None,
            properties: None,
        }
    }

    pub(crate) const fn with_rust_type<T: 'static>(self) -> Self {
        Self { rust_type: TypeId::of::<T>, needs_drop: core::mem::needs_drop::<T>(), ..self }
    }

    #[doc(hidden)]
    pub const fn __with_contents(
        self,
        ty: fn() -> Type,
        read: fn(&Object) -> Result<Value>,
        build: fn(&Value) -> Result<Object>,
    ) -> Self {
        Self { contents: Some(Contents { ty, read, build }), ..self }
    }

    #[doc(hidden)]
    pub const fn __with_display(self, display: DisplayHook) -> Self {
        Self { display: Some(display), ..self }
    }

    #[doc(hidden)]
    pub const fn __with_copy(self, copy: Option<CopyHook>) -> Self {
        Self { copy, ..self }
    }

    #[doc(hidden)]
    pub const fn __with_trace(self, keeps_values: bool, trace: TraceHook) -> Self {
        Self { trace: if keeps_values { Some(trace) } else { None }, ..self }
    }

    #[doc(hidden)]
    pub const fn __with_properties(self, properties: fn() -> Properties) -> Self {
        Self { properties: Some(properties), ..self }
    }

    /// The name that scripts see.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The doc comment, as Markdown.
    pub fn doc(&self) -> String {
        unindent(self.doc)
    }

    /// The type of the contents, or `None` if objects of this class show none.
    pub fn contents(&self) -> Option<Type> {
        self.contents.map(|contents| (contents.ty)())
    }

    /// Whether the type is marked `#[primop(display)]`, so that [`Object::display`] gives a text.
    pub const fn has_display(&self) -> bool {
        self.display.is_some()
    }

    /// Whether the type is `Clone`, so that [`Object::copy`] gives a copy.
    pub const fn has_copy(&self) -> bool {
        self.copy.is_some()
    }

    /// Whether a collector can find anything in its objects, as with [`Object::for_each_kept`].
    #[inline]
    pub const fn keeps_values(&self) -> bool {
        self.trace.is_some()
    }

    /// Makes an object from what [`Object::contents`] gave.
    pub fn from_contents(&self, contents: &Value) -> Result<Object> {
        let Some(Contents { build, .. }) = self.contents else {
            let detail = format!("{} cannot be made from plain values", self.name);
            return Err(Error::new(ErrorKind::Type, detail));
        };
        build(contents).map_err(|error| self.raise(error))
    }

    /// Makes an object from the arguments of its literal, as in `Vector2(1.0, 2.0)`: the items if
    /// the contents are a list, and otherwise the contents as the only argument.
    pub fn construct(&self, args: &[Value]) -> Result<Object> {
        match args {
            _ if self.spreads_contents() => self.from_contents(&args.to_vec().into()),
            [contents] => self.from_contents(contents),
            _ if self.contents.is_none() => self.from_contents(&Value::Nil),
            _ => {
                let detail = format!("takes 1 argument, not {}", args.len());
                Err(self.raise(Error::new(ErrorKind::Arity, detail)))
            }
        }
    }

    fn raise(&self, error: Error) -> Error {
        error.raised_by(self.name, None, &crate::dialect::DEFAULT_RULES)
    }

    /// Whether dropping an object of this class may run any code.
    #[inline]
    pub const fn needs_drop(&self) -> bool {
        self.needs_drop
    }

    pub(crate) fn spreads_contents(&self) -> bool {
        self.contents().and_then(|ty| ty.kind()) == Some(crate::Kind::List)
    }

    pub(crate) fn contents_of(&self, object: &Object) -> Option<Result<Value>> {
        self.contents.map(|contents| (contents.read)(object))
    }

    pub(crate) fn display_of(&self, object: &Object, limits: &Limits) -> Option<Result<String>> {
        self.display.map(|display| display(object, limits))
    }

    pub(crate) fn copy_of(&self, object: &Object) -> Option<Result<Object>> {
        self.copy.map(|copy| copy(object))
    }

    pub(crate) fn trace(&self) -> Option<TraceHook> {
        self.trace
    }

    pub(crate) fn properties(&self) -> Option<Properties> {
        self.properties.map(|properties| properties())
    }

    /// Orders classes by name, and tells those of one name apart.
    pub(crate) fn key(&self) -> (&'static str, TypeId) {
        (self.name, self.rust_type())
    }

    pub(crate) fn rust_type(&self) -> TypeId {
        (self.rust_type)()
    }

    /// Each dynamic library that links a type has its own copy of the class.
    #[cold]
    #[inline(never)]
    fn is_copy_of(&self, other: &Self) -> bool {
        self.name == other.name && self.rust_type() == other.rust_type()
    }
}

impl PartialEq for Class {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other) || self.is_copy_of(other)
    }
}

impl Eq for Class {}

impl Hash for Class {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.rust_type().hash(state);
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}
