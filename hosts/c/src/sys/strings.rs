use std::ffi::{CString, c_char};
use std::ptr;

/// The C strings that a struct points to.
#[derive(Default)]
pub(super) struct Strings(Vec<CString>);

impl Strings {
    pub(super) fn keep(&mut self, text: impl ToString) -> *const c_char {
        self.0.push(CString::new(text.to_string().replace('\0', "\\0")).unwrap_or_default());
        self.0.last().map_or(ptr::null(), |kept| kept.as_ptr())
    }

    pub(super) fn keep_some(&mut self, text: Option<impl ToString>) -> *const c_char {
        text.map_or(ptr::null(), |text| self.keep(text))
    }
}
