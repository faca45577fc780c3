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
        let object = |index| object_in(args.get(index));
        match action {
            // These have ways of their own.
            Action::Call(_) | Action::Step(..) => Ok(Word::Nil),
            #[cfg(feature = "async")]
            Action::Start(_) | Action::Resume(_) => Ok(Word::Nil),
            #[cfg(not(feature = "async"))]
            Action::Start(callee) => match callee.start(self, context, args)? {
                primop::Started::Done(result) => Ok(result),
                primop::Started::Waiting(_) => {
                    let detail = "is async; turn on the `async` feature of primop-lua";
                    Err(Error::new(primop::ErrorKind::Unsupported, detail))
                }
            },
            Action::Show => {
                let text =
                    object(0).map_or_else(|| Ok("<finalized object>".to_owned()), text_of)?;
                Word::with_context(self, context, |frame| frame.make_str(&text))
            }
            Action::Join => {
                let parts = args.iter().map(|arg| self.part_of_text(arg));
                let joined = parts.collect::<Result<Vec<_>>>()?.concat();
                Word::with_context(self, context, |frame| frame.make_bytes(&joined))
            }
            Action::Compare(operator) => match (object(0), object(1), operator) {
                (Some(a), Some(b), Some(callee)) if a.class() == b.class() => {
                    callee.call(self, context, args)
                }
                (Some(a), Some(b), _) => {
                    Ok(Word::Bool(Value::Object(a.clone()) == Value::Object(b.clone())))
                }
                _ => Ok(Word::Bool(false)),
            },
            Action::Pairs(callee) => {
                let receiver = object(0).cloned().map(Value::Object).unwrap_or_default();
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
