//! The Python class for each type of Rust object.

use crate::function::{Body, Builtin, Role};
use crate::home::Home;
use crate::instance::Instance;
use crate::property::Property;
use crate::support;
use primop::embed::{Callee, ClassLayout, Member};
use primop::meta::Class;
use primop::{Entry, Type};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple, PyType};

/// Each symbol, with Python's methods for an object on its left and on its right.
const BINARY: [(&str, &str, &str); 19] = [
    ("+", "__add__", "__radd__"),
    ("-", "__sub__", "__rsub__"),
    ("*", "__mul__", "__rmul__"),
    ("/", "__truediv__", "__rtruediv__"),
    ("//", "__floordiv__", "__rfloordiv__"),
    ("%", "__mod__", "__rmod__"),
    ("**", "__pow__", "__rpow__"),
    ("@", "__matmul__", "__rmatmul__"),
    ("&", "__and__", "__rand__"),
    ("|", "__or__", "__ror__"),
    ("^", "__xor__", "__rxor__"),
    ("<<", "__lshift__", "__rlshift__"),
    (">>", "__rshift__", "__rrshift__"),
    ("==", "__eq__", "__eq__"),
    ("!=", "__ne__", "__ne__"),
    ("<", "__lt__", "__gt__"),
    ("<=", "__le__", "__ge__"),
    (">", "__gt__", "__lt__"),
    (">=", "__ge__", "__le__"),
];

const UNARY: [(&str, &str); 3] = [("-", "__neg__"), ("+", "__pos__"), ("~", "__invert__")];

/// The operators that belong to their first operand.
const OWN: [(&str, &str); 4] =
    [("[]", "__getitem__"), ("[]=", "__setitem__"), ("#", "__len__"), ("()", "__call__")];

/// Makes a class whose instances have no attributes of their own.
pub(crate) fn empty<'a>(base: &Bound<'a, PyType>, name: &str) -> PyResult<Bound<'a, PyType>> {
    let (py, names) = (base.py(), PyDict::new(base.py()));
    names.set_item("__slots__", PyTuple::empty(py))?;
    names.set_item("__module__", "primop")?;
    Ok(py.get_type::<PyType>().call1((name, (base,), names))?.cast_into()?)
}

#[inline]
pub(crate) fn find_or_add<'a>(
    py: Python<'a>,
    home: &Home,
    class: &'static Class,
) -> PyResult<Bound<'a, PyType>> {
    home.class(py, class).map_or_else(|| add(py, home, class), Ok)
}

#[cold]
fn add<'a>(py: Python<'a>, home: &Home, class: &'static Class) -> PyResult<Bound<'a, PyType>> {
    let made = empty(&py.get_type::<Instance>(), class.name())?;
    made.setattr("__doc__", Some(class.doc()).filter(|doc| !doc.is_empty()))?;
    made.setattr("__new__", support::get(py, "refuse_new")?)?;
    let adopt = |name, method| made.setattr(name, made.getattr(method)?);
    if class.contents().is_some() {
        adopt("__eq__", "_equals")?;
        adopt("__hash__", "_hash")?;
    }
    if class.has_copy() {
        adopt("__copy__", "_copy")?;
        adopt("__deepcopy__", "_deepcopy")?;
    }
    Ok(home.add_class(class, &made))
}

/// Gives a class its members, as those of the module with this name.
pub(crate) fn add_members(
    home: &Py<Home>,
    module: &Bound<'_, PyAny>,
    layout: &ClassLayout,
) -> PyResult<()> {
    let py = module.py();
    let made = find_or_add(py, home.get(), layout.class())?;
    if made.getattr("__module__")?.eq("primop")? {
        made.setattr("__module__", module)?;
    }
    let builder = Builder { home, module, layout, made };
    layout.members().iter().try_for_each(|member| builder.add_member(member))?;
    builder.add_operators()?;
    if let Some(iter) = layout.iter() {
        builder.add_method("__iter__", iter, Role::Function)?;
    } else if builder.operator("[]").is_some() && !builder.made.hasattr("__iter__")? {
        // Python would loop by counting up indexes, which might never end.
        builder.made.setattr("__iter__", py.None())?;
    }
    // As in Python, what is compared by contents that can change has no hash.
    if builder.operator("==").is_some() || layout.class().contents().is_some() && can_change(layout)
    {
        builder.made.setattr("__hash__", py.None())?;
    }
    Ok(())
}

fn can_change(layout: &ClassLayout) -> bool {
    let callees = |it: &'_ Member| [it.method(), it.setter(), it.operator()].map(|it| it.cloned());
    let changes = |entry: &Entry| entry.signature().params().first().is_some_and(|it| it.is_mut());
    layout.members().iter().flat_map(callees).flatten().any(|it| it.entries().iter().any(changes))
}

/// Whether a value of `ty` may be an object of this class.
fn admits(ty: Type, class: &Class) -> bool {
    let mut is_found = false;
    ty.walk(&mut |part| {
        is_found |= matches!(part, Type::Any | Type::AnyObject)
            || matches!(part, Type::Object(own) if *own == class);
    });
    is_found
}

struct Builder<'b, 'a> {
    home: &'b Py<Home>,
    module: &'b Bound<'a, PyAny>,
    layout: &'b ClassLayout,
    made: Bound<'a, PyType>,
}

impl<'a> Builder<'_, 'a> {
    fn path(&self, name: &str) -> String {
        format!("{}.{name}", self.layout.class().name())
    }

    fn method(&self, name: &str, callee: &Callee, role: Role) -> PyResult<Bound<'a, PyAny>> {
        let method = Builtin::new(self.made.py(), self.home, callee).with_role(role);
        method.named(self.module, &self.path(name))
    }

    fn add_method(&self, name: &str, callee: &Callee, role: Role) -> PyResult<()> {
        self.made.setattr(name, self.method(name, callee, role)?)
    }

    fn add_member(&self, member: &Member) -> PyResult<()> {
        let name = member.identifier().unwrap_or(member.name());
        let made = match (member.method(), [member.getter(), member.setter()]) {
            (Some(method), _) => self.method(name, method, Role::Function)?,
            (None, [None, None]) => return Ok(()),
            (None, both) => Property::make(self.made.py(), self.home, self.path(name), both)?,
        };
        self.made.setattr(name, made)
    }

    fn operator(&self, symbol: &str) -> Option<&Callee> {
        self.layout.members().iter().find(|member| member.name() == symbol)?.operator()
    }

    /// The overloads of an operator that have `count` operands, and the object at `place`.
    fn overloads(&self, symbol: &str, count: usize, place: usize) -> Option<Callee> {
        self.operator(symbol)?.narrowed(|entry| {
            let params = entry.signature().params();
            params.len() == count && admits(params[place].ty(), self.layout.class())
        })
    }

    fn add_operators(&self) -> PyResult<()> {
        for (symbol, name) in OWN {
            let role = if symbol.starts_with("[]") { Role::Index } else { Role::Function };
            self.operator(symbol).map_or(Ok(()), |callee| self.add_method(name, callee, role))?;
        }
        for (symbol, name) in UNARY {
            let callee = self.overloads(symbol, 1, 0);
            callee.map_or(Ok(()), |callee| self.add_method(name, &callee, Role::Function))?;
        }
        for (symbol, _, name) in BINARY {
            let Some(callee) = self.overloads(symbol, 2, 1) else { continue };
            self.add_method(name, &callee, Role::Operator { is_swapped: true, mirror: None })?;
        }
        // A comparison's method may serve both sides, so this replaces some of those.
        for (symbol, name, _) in BINARY {
            let Some(callee) = self.overloads(symbol, 2, 0) else { continue };
            let mirror = BINARY.iter().find(|(.., right)| *right == name);
            let mirror = mirror.and_then(|(symbol, ..)| self.overloads(symbol, 2, 1));
            let mirror = mirror.map(|callee| Box::new(Body::new(&callee)));
            self.add_method(name, &callee, Role::Operator { is_swapped: false, mirror })?;
        }
        Ok(())
    }
}
