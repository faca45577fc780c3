//! A host as unlike `Value` as can be: `Copy` handles into the VM's heap, and floats only.

use primop::{Builtin, Context, Error, ErrorKind, Host, Object, Peek, Result, Value};
use std::any::Any;

/// A value of the VM. All but the first three index its heap.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub enum Word {
    Null,
    Flag(bool),
    Number(f64),
    Text(usize),
    Array(usize),
    Native(usize),
    Boxed(usize),
    Thread,
}

/// The VM, which is all heap.
#[derive(Default)]
#[allow(missing_docs)]
pub struct Heap {
    pub texts: Vec<String>,
    pub arrays: Vec<Vec<Word>>,
    pub natives: Vec<Builtin>,
    pub objects: Vec<Object>,
    /// How many items were read.
    pub reads: usize,
}

fn store<T>(table: &mut Vec<T>, item: T) -> usize {
    table.push(item);
    table.len() - 1
}

impl Heap {
    /// Makes a string.
    pub fn text(&mut self, text: &str) -> Word {
        Word::Text(store(&mut self.texts, text.to_owned()))
    }

    /// Makes a list.
    pub fn array(&mut self, items: Vec<Word>) -> Word {
        Word::Array(store(&mut self.arrays, items))
    }

    /// Makes a function.
    pub fn native(&mut self, builtin: &Builtin) -> Word {
        Word::Native(store(&mut self.natives, builtin.clone()))
    }

    /// Writes a value out.
    pub fn show(&self, word: Word) -> String {
        match word {
            Word::Number(x) => x.to_string(),
            Word::Text(at) => format!("{:?}", self.texts[at]),
            Word::Array(at) => {
                let items: Vec<_> = self.arrays[at].iter().map(|item| self.show(*item)).collect();
                format!("[{}]", items.join(", "))
            }
            other => format!("{other:?}"),
        }
    }

    fn items(&mut self, list: &Word) -> &mut Vec<Word> {
        let Word::Array(at) = list else { panic!("primop used {list:?} as a list") };
        &mut self.arrays[*at]
    }
}

impl Host for Word {
    type Vm = Heap;
    const FLOATS_ONLY: bool = true;

    fn peek(&self) -> Peek<'_> {
        match self {
            Self::Null => Peek::Nil,
            Self::Flag(flag) => Peek::Bool(*flag),
            Self::Number(x) => Peek::Float(*x),
            Self::Text(_) | Self::Boxed(_) => Peek::Handle,
            Self::Array(_) => Peek::List,
            Self::Native(_) => Peek::Function,
            Self::Thread => Peek::Opaque("thread"),
        }
    }

    fn to_value(&self, vm: &mut Heap) -> Result<Option<Value>> {
        Ok(match self {
            Self::Text(at) => Some(vm.texts[*at].as_str().into()),
            Self::Boxed(at) => Some(vm.objects[*at].clone().into()),
            _ => None,
        })
    }

    fn make_nil(_: &mut Heap) -> Result<Self> {
        Ok(Self::Null)
    }

    fn make_bool(_: &mut Heap, value: bool) -> Result<Self> {
        Ok(Self::Flag(value))
    }

    fn make_int(_: &mut Heap, value: i64) -> Result<Self> {
        match value.unsigned_abs() {
            0..0x20_0000_0000_0000 => Ok(Self::Number(value as f64)),
            _ => Err(Error::new(ErrorKind::Unsupported, "no float holds the result")),
        }
    }

    fn make_float(_: &mut Heap, value: f64) -> Result<Self> {
        Ok(Self::Number(value))
    }

    fn make_str(vm: &mut Heap, value: &str) -> Result<Self> {
        Ok(vm.text(value))
    }

    fn make_list(vm: &mut Heap, items: Vec<Self>) -> Result<Self> {
        Ok(vm.array(items))
    }

    fn make_object(vm: &mut Heap, object: Object) -> Result<Self> {
        Ok(Self::Boxed(store(&mut vm.objects, object)))
    }

    fn list_len(&self, vm: &mut Heap) -> Result<usize> {
        Ok(vm.items(self).len())
    }

    fn list_get(&self, vm: &mut Heap, index: usize) -> Result<Self> {
        vm.reads += 1;
        Ok(vm.items(self)[index])
    }

    fn list_set(&self, vm: &mut Heap, index: usize, item: Self) -> Result<()> {
        vm.items(self)[index] = item;
        Ok(())
    }

    fn list_insert(&self, vm: &mut Heap, index: usize, item: Self) -> Result<()> {
        vm.items(self).insert(index, item);
        Ok(())
    }

    fn list_remove(&self, vm: &mut Heap, index: usize) -> Result<Self> {
        Ok(vm.items(self).remove(index))
    }

    fn call(&self, vm: &mut Heap, context: &mut Context, args: &[Self]) -> Result<Self> {
        let Self::Native(at) = self else { panic!("primop called {self:?}") };
        vm.natives[*at].clone().call_with(vm, context, args)
    }

    fn identity(&self) -> Option<usize> {
        if let Self::Array(at) = self { Some(*at) } else { None }
    }

    fn lend(vm: &mut Heap) -> Option<&mut dyn Any> {
        Some(vm)
    }
}
