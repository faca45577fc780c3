//! Paths and the system's strings. One that is not Unicode is an error, since with replaced
//! characters it would name another file.

use crate::convert::read_as;
use crate::{Error, FromValue, IntoValue, Peek, Result, Scope, Type, ValueView};
use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

macro_rules! system_strings {
    ($($ty:ty: $text:ty => $convert:expr;)*) => {$(
        impl<'a> FromValue<'a> for $ty {
            const TYPE: Type = Type::Str;

            #[inline]
            fn from_value(value: ValueView<'a>) -> Result<Self> {
                <$text>::from_value(value).map($convert)
            }

            read_as!($text, |text| Some($convert(text)));
        }

        impl<'a> IntoValue for $ty {
            const TYPE: Type = Type::Str;

            #[inline]
            fn into_value(self, scope: Scope<'_>) -> Result<ValueView<'_>> {
                unicode(Path::new(&*self))?.into_value(scope)
            }

            #[inline]
            fn __peek(&self) -> Option<Peek<'_>> {
                self.to_str().map(Peek::Str)
            }
        }
    )*};
}

system_strings! {
    &'a Path: &str => Path::new;
    PathBuf: String => Self::from;
    Box<Path>: PathBuf => Self::from;
    Cow<'a, Path>: &Path => Self::Borrowed;
    &'a OsStr: &str => OsStr::new;
    OsString: String => Self::from;
}

fn unicode(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::value(format_args!("{path:?} is not valid Unicode")))
}
