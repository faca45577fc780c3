//! What Lua functions do other than call a builtin.

use super::entry::{Action, Operands, Perform};
use super::frame::Frame;
use super::word::Word;
use primop::{Context, Error, Host, Object, Peek, Result, Value};
use std::cell::Cell;

fn object_in<'w>(word: Option<&'w Word<'_>>) -> Option<&'w Object> {
    if let Peek::Object(object) = word?.look() { Some(object) } else { None }
}

fn text_of(object: &Object) -> Result<String> {
    Ok(object.display()?.unwrap_or_else(|| Value::Object(object.clone()).to_string()))
}

impl<'f> Perform<'f> for Frame<'f> {
    fn perform(
        &mut self,
        action: &Action,
        context: &mut Context,
        args: &[Word<'f>],
    ) -> Result<Word<'f>> {
        let [first, second] = [0, 1].map(|index| object_in(args.get(index)));
        match action {
            Action::Call(callee) => callee.call(self, context, args),
            #[cfg(feature = "async")]
            Action::Start(callee) => self.start(callee, context, args),
            #[cfg(feature = "async")]
            Action::Resume(_) => self.resume(context, args),
            #[cfg(not(feature = "async"))]
            Action::Start(callee) | Action::Resume(callee) => {
                match callee.start(self, context, args)? {
                    primop::Started::Done(result) => Ok(result),
                    primop::Started::Waiting(_) => {
                        let detail = "is async; turn on the `async` feature of primop-lua";
                        Err(Error::new(primop::ErrorKind::Unsupported, detail))
                    }
                }
            }
            // It has a C function of its own.
            Action::Step(..) => Ok(Word::Nil),
            Action::Show => {
                let text = first.map_or_else(|| Ok("<finalized object>".to_owned()), text_of)?;
                Word::with_context(self, context, |frame| frame.make_str(&text))
            }
            Action::Join => {
                let parts = args.iter().map(|arg| self.part_of_text(arg));
                let joined = parts.collect::<Result<Vec<_>>>()?.concat();
                Word::with_context(self, context, |frame| frame.make_bytes(&joined))
            }
            Action::Compare(operator) => match (first, second, operator) {
                (Some(a), Some(b), Some(callee)) if a.class() == b.class() => {
                    callee.call(self, context, args)
                }
                (Some(a), Some(b), _) => {
                    Ok(Word::Bool(Value::Object(a.clone()) == Value::Object(b.clone())))
                }
                _ => Ok(Word::Bool(false)),
            },
            Action::Pairs(callee) => {
                let receiver = first.cloned().map(Value::Object).unwrap_or_default();
                let iterator = callee.call(&mut (), context, &[receiver])?.to()?;
                let step = Action::Step(iterator, Some(Cell::new(0)));
                Word::with_context(self, context, |frame| frame.bind(step, Operands::None))
            }
        }
    }
}

impl<'f> Frame<'f> {
    /// What `..` takes from one operand.
    fn part_of_text(&mut self, word: &Word<'f>) -> Result<Vec<u8>> {
        match word.look() {
            Peek::Str(text) => Ok(text.into()),
            Peek::Bytes(bytes) => Ok(bytes.into()),
            Peek::Object(object) if object.class().has_display() => text_of(object).map(Vec::from),
            Peek::Int(_) | Peek::Float(_) => {
                let text: mlua::LuaString = self.export(&self.vm.lua()?, word)?;
                Ok(text.as_bytes().to_vec())
            }
            other => Err(Error::value(format_args!("cannot concatenate {}", other.kind().name()))),
        }
    }
}
