//! What tame scripts must do: an interpreter of them that does not go through primop.

use super::{MOST_CALLBACKS, TENANTS};
use crate::{Expr, Step};
use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

/// A value, or the part of its message by which an error is known.
type Outcome<T = Data> = Result<T, &'static str>;

type Variables = Vec<(&'static str, Data)>;

#[derive(Clone)]
enum Data {
    /// A scalar or a string, as its literal.
    Plain(String),
    List(Rc<RefCell<Vec<Data>>>),
    /// It has the key `k`, or none.
    Map(Option<Rc<Data>>),
    /// Its number and its partner.
    Pawn(Rc<(String, RefCell<Option<Data>>)>),
    Function(Rc<(Vec<&'static str>, Vec<Step>, Variables)>),
}

fn plain(literal: impl ToString) -> Data {
    Data::Plain(literal.to_string())
}

impl Data {
    fn list(&self) -> &RefCell<Vec<Self>> {
        if let Self::List(items) = self { items } else { unreachable!("it is no list") }
    }

    fn partner(&self) -> &RefCell<Option<Self>> {
        if let Self::Pawn(pawn) = self { &pawn.1 } else { unreachable!("it is no pawn") }
    }

    fn text(&self) -> String {
        match self {
            Self::Plain(literal) => literal.clone(),
            Self::List(items) => {
                format!("[{}]", items.borrow().iter().map(Self::text).collect::<Vec<_>>().join(","))
            }
            Self::Map(value) => {
                format!("{{{}}}", value.as_deref().map_or(String::new(), Self::text))
            }
            Self::Pawn(pawn) => format!("pawn{}", pawn.0),
            Self::Function(_) => "function".into(),
        }
    }
}

/// The state of both VMs.
pub(super) struct Model {
    pub(super) editions: [i64; 2],
    ticks: [i64; 2],
    stashes: [Data; 2],
    /// The VM that is running.
    vm: usize,
    log: Vec<String>,
    caught: Option<&'static str>,
    callbacks: usize,
    /// The pawns and lists, through which scripts can make cycles.
    changeable: Vec<Data>,
}

impl Drop for Model {
    fn drop(&mut self) {
        for data in &self.changeable {
            match data {
                Data::List(items) => drop(items.take()),
                pawn => drop(pawn.partner().take()),
            }
        }
    }
}

impl Model {
    pub(super) fn new(editions: [i64; 2]) -> Self {
        let (stashes, log, changeable) = ([plain(0), plain(0)], Vec::new(), Vec::new());
        Self {
            editions,
            ticks: [0; 2],
            stashes,
            vm: 0,
            log,
            caught: None,
            callbacks: 0,
            changeable,
        }
    }

    /// What a script returns in one of the VMs.
    pub(super) fn run(&mut self, vm: usize, steps: &[Step]) -> String {
        self.vm = vm;
        self.steps(steps, &mut Vec::new()).expect("a tame script catches all").text()
    }

    fn steps(&mut self, steps: &[Step], variables: &mut Variables) -> Outcome {
        for step in steps {
            match step {
                Step::Let(name, value) => {
                    let value = self.value(value, variables)?;
                    variables.push((name, value));
                }
                Step::Do(value) => _ = self.value(value, variables)?,
                Step::Try(value) => {
                    self.caught = self.value(value, variables).err().or(self.caught)
                }
                Step::SetProperty(pawn, "partner", value) => {
                    let pawn = self.value(&Expr::Variable(pawn), variables)?;
                    pawn.partner().replace(Some(self.value(value, variables)?));
                }
                Step::ForIn(name, items, body) => {
                    for item in self.value(items, variables)?.list().take() {
                        self.steps(body, &mut [&variables[..], &[(*name, item)]].concat())?;
                    }
                }
                // It is there to collect garbage.
                Step::Pop(_) => {}
                Step::Raise(message) => return Err(message),
                Step::Return(value) => return self.value(value, variables),
                other => unreachable!("no tame script has {other:?}"),
            }
        }
        Ok(plain("nil"))
    }

    fn values(&mut self, all: &[Expr], variables: &Variables) -> Outcome<Vec<Data>> {
        all.iter().map(|it| self.value(it, variables)).collect()
    }

    fn value(&mut self, expr: &Expr, variables: &Variables) -> Outcome {
        Ok(match expr {
            Expr::Bool(value) => plain(value),
            Expr::Int(value) => plain(value),
            Expr::Float(value) => plain(value),
            Expr::Str(text) => plain(format!("{text:?}")),
            Expr::Bytes(bytes) => plain(format!("b\"{}\"", bytes.escape_ascii())),
            Expr::List(items) => {
                let items = self.values(items, variables)?;
                self.track(Data::List(Rc::new(items.into())))
            }
            Expr::Map(entries) => Data::Map(Some(self.value(&entries[0].1, variables)?.into())),
            Expr::Function(params, body) => {
                Data::Function(Rc::new((params.clone(), body.clone(), variables.clone())))
            }
            Expr::Variable(name) => {
                variables.iter().rfind(|it| it.0 == *name).expect("it is declared").1.clone()
            }
            Expr::Item(list, index) => self.value(list, variables)?.list().borrow()[*index].clone(),
            Expr::Field(map, _) => match self.value(map, variables)? {
                Data::Map(Some(value)) => (*value).clone(),
                _ => unreachable!("it has no field"),
            },
            Expr::Property(pawn, "partner") => {
                self.value(pawn, variables)?.partner().borrow().clone().expect("it was set")
            }
            Expr::Call(name, args, _) => {
                let args = self.values(args, variables)?;
                self.builtin(name, &args)?
            }
            other => unreachable!("no tame script has {other:?}"),
        })
    }

    fn call(&mut self, function: &Data, args: &[Data]) -> Outcome {
        let Data::Function(function) = function else { unreachable!("it is no function") };
        let (params, body, captured) = &**function;
        if self.callbacks == MOST_CALLBACKS {
            return Err("nested callbacks");
        }
        let mut variables = captured.clone();
        variables.extend(params.iter().copied().zip(args.iter().cloned()));
        self.callbacks += 1;
        let result = self.steps(body, &mut variables);
        self.callbacks -= 1;
        result
    }

    fn track(&mut self, data: Data) -> Data {
        self.changeable.push(data.clone());
        data
    }

    fn tick(&mut self, vm: usize) -> Data {
        self.ticks[vm] += 1;
        plain(format!("\"{}{}\"", TENANTS[vm], self.ticks[vm]))
    }

    fn builtin(&mut self, name: &str, args: &[Data]) -> Outcome {
        let nil = || plain("nil");
        Ok(match (name, args) {
            ("note", [value]) => {
                self.log.push(value.text());
                value.clone()
            }
            ("note_caught", []) => {
                self.log.extend(self.caught.take().map(String::from));
                nil()
            }
            ("notes", []) => plain(mem::take(&mut self.log).join(" ")),
            ("tick", []) => self.tick(self.vm),
            ("elsewhere", []) => self.tick(1 - self.vm),
            ("flaky", [value]) => {
                self.tick(self.vm);
                return if self.ticks[self.vm] % 3 == 0 {
                    Err("every third")
                } else {
                    Ok(value.clone())
                };
            }
            ("edition", []) => plain(self.editions[self.vm]),
            ("stash", [value]) => mem::replace(&mut self.stashes[self.vm], value.clone()),
            ("stashed", []) => self.stashes[self.vm].clone(),
            ("pawn", [number]) => self.track(Data::Pawn(Rc::new((number.text(), None.into())))),
            ("empty_map", []) => Data::Map(None),
            ("squares", _) => self.track(Data::List(Rc::new(vec![plain(1), plain(4)].into()))),
            ("divide", _) => return Err("cannot divide"),
            // Only a list that nothing else holds is ever changed, so a copy is as good as itself.
            ("same" | "copied" | "wrapped", [value]) => value.clone(),
            ("are_equal", _) => plain(true),
            ("on" | "clear_handlers", _) => nil(),
            ("enqueue", [list, item]) => {
                list.list().borrow_mut().push(item.clone());
                nil()
            }
            ("dequeue", [list]) => list.list().borrow_mut().remove(0),
            ("succeeds", [f]) => plain(self.call(f, &[]).is_ok()),
            ("or_else", [f, value]) => self.call(f, &args[1..]).unwrap_or(value.clone()),
            ("ensure", [body, cleanup]) => self.call(body, &[]).and(self.call(cleanup, &[]))?,
            ("update", [list, f]) => {
                let items = list.list().borrow().clone();
                for (index, item) in items.into_iter().enumerate() {
                    list.list().borrow_mut()[index] = self.call(f, &[item])?;
                }
                nil()
            }
            ("churn", [list, f]) => {
                let [first, last] = [0, 1].map(|index| list.list().borrow()[index].clone());
                let made = self.call(f, std::slice::from_ref(&last))?;
                list.list().replace(vec![last, made, first.clone()]);
                first
            }
            // `invoke`, `guarded`, and each of a language's detours.
            (_, [f, args @ ..]) => self.call(f, args)?,
            _ => unreachable!("no tame script calls {name}"),
        })
    }
}
