//! A VM that runs the shared programs through the C API, inside this process. Unlike a compiled
//! program, it can take registries from a test, and a sanitizer sees all of it.

use crate::ffi::{self, Builtin, Outcome, Pointer, Status, Value};
use crate::own_values::Own;
use primop::{Context, Lend, Registry};
use primop_host_tests::{Expr, Step, Vm};
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::ffi::{CStr, CString};
use std::ptr::{null, null_mut};
use std::rc::Rc;

thread_local! {
    static NEXT_REGISTRY: Cell<Option<Registry>> = const { Cell::new(None) };
    static NEXT_CONTEXT: Cell<Option<Context>> = const { Cell::new(None) };
}

primop_c::export_registry!(next_registry, Ok(NEXT_REGISTRY.take().unwrap()));
primop_c::export_context!(next_context, Ok(NEXT_CONTEXT.take().unwrap()));

unsafe extern "C" {
    safe fn next_registry(out: &mut Pointer) -> Status;
    safe fn next_context(out: &mut Pointer) -> Status;
}

fn made_by(make: extern "C" fn(&mut Pointer) -> Status) -> Pointer {
    let mut made = null_mut();
    make(&mut made).check().unwrap_or_else(|error| panic!("{error}"));
    made
}

struct Installed(Pointer);

impl Drop for Installed {
    fn drop(&mut self) {
        // SAFETY: each call of one of its builtins holds a reference to this.
        unsafe { ffi::primop_registry_free(self.0) }
    }
}

type Variables = Vec<(&'static str, Value)>;

/// A function of the language's own, which gets a function and a value.
pub type Primitive = fn(&Rc<Machine>, &Value, &Value) -> Outcome;

#[derive(Default)]
pub struct Machine {
    context: Cell<Pointer>,
    globals: RefCell<HashMap<String, (Rc<Installed>, *const Builtin)>>,
    pub primitives: RefCell<HashMap<&'static str, Primitive>>,
    pub makes_primops_lists: Cell<bool>,
    /// Lists that may have come to hold themselves. It has no collector, so it empties them.
    tangled: RefCell<Vec<Value>>,
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.untangle();
        // SAFETY: it is NULL or this machine's own context.
        unsafe { ffi::primop_context_free(self.context.get()) }
    }
}

pub struct CVm(pub Rc<Machine>);

impl Vm for CVm {
    fn new() -> Self {
        Self(Rc::default())
    }

    fn install(&mut self, registry: &Registry, context: Option<Context>) {
        if context.is_some() {
            NEXT_CONTEXT.set(context);
            self.0.context.set(made_by(next_context));
        }
        NEXT_REGISTRY.set(Some(registry.clone()));
        let installed = Rc::new(Installed(made_by(next_registry)));
        for index in 0..registry.builtins().len() {
            let mut builtin = null();
            // SAFETY: the registry is alive, and has a builtin with a name at this index.
            let name = unsafe {
                assert!(ffi::primop_builtin_at(installed.0, index, &mut builtin).check().is_ok());
                CStr::from_ptr((*builtin).name).to_string_lossy().into()
            };
            self.0.globals.borrow_mut().insert(name, (installed.clone(), builtin));
        }
    }

    fn run(&self, steps: &[Step]) -> Result<String, String> {
        let result = self.0.steps(steps, &mut Vec::new()).map_err(|error| error.to_string())?;
        Ok(result.expect("a program returns").to_text())
    }

    fn lend<R>(&self, state: impl Lend, run: impl FnOnce() -> R) -> R {
        // SAFETY: the context lives as long as the machine.
        unsafe { primop_c::lend(self.0.context.get(), state, run) }.unwrap()
    }

    fn collect(&self) {
        self.0.untangle();
    }
}

fn pop(list: &Value) -> Outcome<()> {
    let mut len = 0;
    ffi::primop_len(list, &mut len).check()?;
    ffi::primop_remove(list, &Value::index(len.wrapping_sub(1))).check()
}

pub fn get(collection: &Value, key: &Value) -> Outcome {
    let found = Value::from_out(|out| ffi::primop_get(collection, key, out))?;
    Ok(if found.kind == ffi::NONE { Value::nil() } else { found })
}

fn type_name(value: &Value) -> Outcome<String> {
    Value::from_out(|out| ffi::primop_type_name(value, out)).map(|name| name.to_text())
}

fn c_string(text: &str) -> CString {
    CString::new(text).unwrap()
}

impl Machine {
    fn untangle(&self) {
        self.tangled.take().iter().for_each(|list| while pop(list).is_ok() {});
    }

    pub fn call(&self, name: &str, args: &[Value], names: &[&str]) -> Outcome {
        let found = self.globals.borrow().get(name).cloned();
        let (_registry, builtin) = found.ok_or_else(|| Status::failure(&format!("no {name}")))?;
        self.call_builtin(builtin, args, names)
    }

    fn call_builtin(&self, builtin: *const Builtin, args: &[Value], names: &[&str]) -> Outcome {
        let names: Vec<_> = names.iter().map(|name| c_string(name)).collect();
        let names: Vec<_> = names.iter().map(|name| name.as_ptr()).collect();
        let (context, start, count) = (self.context.get(), args.as_ptr(), args.len());
        // SAFETY: the caller holds the builtin's registry, and both arrays come with their lengths.
        Value::from_out(|out| unsafe {
            ffi::primop_call_named(context, builtin, start, count, names.as_ptr(), names.len(), out)
        })
    }

    pub fn invoke(&self, function: &Value, arg: &Value) -> Outcome {
        // SAFETY: the context lives as long as the machine, and there is one argument.
        Value::from_out(|out| unsafe {
            ffi::primop_invoke(self.context.get(), function, arg, 1, out)
        })
    }

    fn member(&self, name: &str, args: &[Value]) -> Outcome {
        self.call(&format!("{}.{name}", type_name(&args[0])?), args, &[])
    }

    /// The registry that has a type's members.
    fn registry_of(&self, owner: &str) -> Outcome<Rc<Installed>> {
        let (globals, prefix) = (self.globals.borrow(), format!("{owner}."));
        let found = globals.iter().find(|(name, _)| name.starts_with(&prefix));
        found.map(|(_, (it, _))| it.clone()).ok_or_else(|| Status::failure(&format!("no {owner}")))
    }

    fn iterator_of(&self, object: Value) -> Outcome {
        let (owner, mut builtin) = (type_name(&object)?, null());
        let (registry, owner) = (self.registry_of(&owner)?, c_string(&owner));
        // SAFETY: the registry is held, and both names are C strings.
        unsafe {
            ffi::primop_lookup_iter(registry.0, c"shared".as_ptr(), owner.as_ptr(), &mut builtin)
        }
        .check()?;
        self.call_builtin(builtin, &[object], &[])
    }

    /// Gives what the steps return, if they do.
    fn steps(self: &Rc<Self>, steps: &[Step], scope: &mut Variables) -> Outcome<Option<Value>> {
        for step in steps {
            match step {
                Step::Let(name, value) => scope.push((name, self.value(value, scope)?)),
                Step::Do(value) => _ = self.value(value, scope)?,
                Step::Try(value) => {
                    if let Err(error) = self.value(value, scope) {
                        self.call(
                            "caught",
                            &[Value::text(ffi::STR, error.to_string().as_bytes())],
                            &[],
                        )?;
                    }
                }
                Step::SetProperty(object, name, value) => {
                    self.member(name, &self.values([&Expr::Variable(object), value], scope)?)?;
                }
                Step::SetIndex(object, key, value) => {
                    self.member(
                        "[]=",
                        &self.values([&Expr::Variable(object), key, value], scope)?,
                    )?;
                }
                Step::ForIn(name, items, body) => {
                    self.for_each(name, &self.value(items, scope)?, body, scope)?;
                }
                Step::ForOver(name, object, body) => {
                    let items = self.iterator_of(self.value(object, scope)?)?;
                    self.for_each(name, &items, body, scope)?;
                }
                Step::Pop(list) => pop(&self.value(&Expr::Variable(list), scope)?)?,
                Step::Raise(message) => return Err(Status::failure(message)),
                Step::Return(value) => return self.value(value, scope).map(Some),
                other => unreachable!("only compiled scenarios have {other:?}"),
            }
        }
        Ok(None)
    }

    fn for_each(
        self: &Rc<Self>,
        name: &'static str,
        items: &Value,
        body: &[Step],
        scope: &Variables,
    ) -> Outcome<()> {
        loop {
            // SAFETY: the context lives as long as the machine.
            let item =
                Value::from_out(|out| unsafe { ffi::primop_next(self.context.get(), items, out) })?;
            if item.kind == ffi::NONE {
                return Ok(());
            }
            self.steps(body, &mut [&scope[..], &[(name, item)]].concat())?;
        }
    }

    fn values<'e>(
        self: &Rc<Self>,
        all: impl IntoIterator<Item = &'e Expr>,
        scope: &Variables,
    ) -> Outcome<Vec<Value>> {
        all.into_iter().map(|it| self.value(it, scope)).collect()
    }

    fn value(self: &Rc<Self>, expr: &Expr, scope: &Variables) -> Outcome {
        let text = |text: &str| Value::text(ffi::STR, text.as_bytes());
        match expr {
            Expr::Nil => Ok(Value::nil()),
            Expr::Bool(value) => Ok(Value::scalar(ffi::BOOL, (*value).into())),
            Expr::Int(value) => Ok(Value::scalar(ffi::INT, *value as u64)),
            Expr::Float(value) => Ok(Value::scalar(ffi::FLOAT, value.to_bits())),
            Expr::Str(value) => Ok(text(value)),
            Expr::Bytes(bytes) => Ok(Value::text(ffi::BYTES, bytes)),
            Expr::List(items) => self.list(self.values(items, scope)?),
            Expr::Map(entries) => {
                let map = Value::from_out(|out| ffi::primop_collection_new(ffi::MAP, out))?;
                for (key, value) in entries {
                    ffi::primop_set(&map, &text(key), &self.value(value, scope)?).check()?;
                }
                Ok(map)
            }
            Expr::Function(params, body) => {
                self.function(params.clone(), body.clone(), scope.clone())
            }
            Expr::Variable(name) => {
                Ok(scope.iter().rfind(|it| it.0 == *name).expect("it is declared").1.clone())
            }
            Expr::Call(name, args, keywords) => {
                let names: Vec<_> = keywords.iter().map(|(name, _)| *name).collect();
                let args =
                    self.values(args.iter().chain(keywords.iter().map(|it| &it.1)), scope)?;
                self.call_global(name, &args, &names)
            }
            Expr::Construct(owner, args) => self.construct(owner, &self.values(args, scope)?),
            Expr::Static(owner, name, args) => {
                self.call(&format!("{owner}.{name}"), &self.values(args, scope)?, &[])
            }
            Expr::Operator(symbol, args) => self.call(symbol, &self.values(args, scope)?, &[]),
            Expr::Method(object, name, args) => {
                self.member(name, &self.values([&**object].into_iter().chain(args), scope)?)
            }
            Expr::Property(object, name) => self.member(name, &[self.value(object, scope)?]),
            Expr::Text(object) => {
                let object = self.value(object, scope)?;
                Value::from_out(|out| ffi::primop_display(&object, out))
            }
            Expr::Item(list, index) => get(&self.value(list, scope)?, &Value::index(*index)),
            Expr::Field(map, key) => get(&self.value(map, scope)?, &text(key)),
            other => unreachable!("only compiled scenarios have {other:?}"),
        }
    }

    fn call_global(self: &Rc<Self>, name: &str, args: &[Value], names: &[&str]) -> Outcome {
        if matches!(name, "update" | "churn") && args[0].kind == ffi::LIST {
            self.tangled.borrow_mut().push(args[0].clone());
        }
        let primitive = self.primitives.borrow().get(name).copied();
        primitive.map_or_else(|| self.call(name, args, names), |it| it(self, &args[0], &args[1]))
    }

    fn construct(&self, owner: &str, args: &[Value]) -> Outcome {
        let (registry, owner) = (self.registry_of(owner)?, c_string(owner));
        let (dialect, start, count) = (c"shared".as_ptr(), args.as_ptr(), args.len());
        // SAFETY: the registry is held, both names are C strings, and the array has that length.
        Value::from_out(|out| unsafe {
            ffi::primop_construct(registry.0, dialect, owner.as_ptr(), start, count, out)
        })
    }

    fn list(&self, items: Vec<Value>) -> Outcome {
        if !self.makes_primops_lists.get() {
            return Own { items: items.into(), ..Own::default() }.wrap(ffi::LIST);
        }
        let list = Value::from_out(|out| ffi::primop_collection_new(ffi::LIST, out))?;
        let mut places = items.iter().enumerate();
        places.try_for_each(|(at, item)| ffi::primop_insert(&list, at, item).check()).map(|()| list)
    }

    fn function(
        self: &Rc<Self>,
        params: Vec<&'static str>,
        steps: Vec<Step>,
        scope: Variables,
    ) -> Outcome {
        let machine = Rc::downgrade(self);
        let body = move |args: &[Value]| {
            let machine = machine.upgrade().ok_or_else(|| Status::failure("its VM is gone"))?;
            let given = params.iter().copied().zip(args.iter().cloned());
            let mut scope = scope.iter().cloned().chain(given).collect();
            Ok(machine.steps(&steps, &mut scope)?.unwrap_or_else(Value::nil))
        };
        Own { body: Some(Box::new(body)), ..Own::default() }.wrap(ffi::FUNCTION)
    }
}
