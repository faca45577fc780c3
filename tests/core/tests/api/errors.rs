use crate::{Session, args};
use primop::{Error, ErrorKind, Type, builtins, library};
use std::error::Error as _;
use std::num::ParseIntError;

#[builtins]
mod lib {
    use primop::{Error, ErrorKind};
    use std::num::ParseIntError;

    struct Denied;

    impl From<Denied> for Error {
        fn from(_: Denied) -> Self {
            Self::new(ErrorKind::State, "not allowed").with_code("E_PERM")
        }
    }

    #[builtin]
    fn wrapi(value: i64, min: i64, max: i64) -> i64 {
        value + min + max
    }

    #[builtin]
    fn coded() -> Result<(), Denied> {
        Err(Denied)
    }

    #[builtin]
    fn standard(text: &str) -> Result<i64, ParseIntError> {
        text.parse()
    }

    #[builtin]
    fn borrowed(text: &str) -> Result<(), &str> {
        Err(text)
    }

    #[builtin]
    fn local() -> Result<(), Box<dyn std::error::Error>> {
        Err("not Send".into())
    }

    #[builtin]
    fn boxed() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
        Err(Error::from(Denied).into())
    }

    #[builtin]
    fn plain() -> Result<(), u8> {
        Err(7)
    }
}

#[test]
fn errors_are_small_and_cross_threads() {
    fn size_of_shared<T: Send + Sync + 'static>() -> usize {
        size_of::<T>()
    }
    assert_eq!(size_of_shared::<Error>(), size_of::<usize>());
}

#[test]
fn a_type_error_is_structured() {
    let error = Session::new(library![mod lib]).error("wrapi", args![1, "2", 3]);
    assert_eq!(error.to_string(), "wrapi: argument 2 (min) must be int, not str");
    assert_eq!(
        (error.kind(), error.builtin(), error.code()),
        (ErrorKind::Type, Some("wrapi"), None)
    );
    assert_eq!((error.parameter(), error.position()), (Some("min"), Some(2)));
    assert_eq!((error.expected(), error.found()), (Some(Type::INT), Some("str")));
}

#[test]
fn any_error_type_is_reported() {
    let mut s = Session::new(library![mod lib]);
    assert_eq!(s.show("borrowed", args!["why"]), "value: borrowed: why");
    assert_eq!(s.show("local", &[]), "value: local: not Send");
    assert_eq!(s.show("plain", &[]), "value: plain: 7");
    assert!(s.error("standard", args!["x"]).source().unwrap().is::<ParseIntError>());
    for name in ["coded", "boxed"] {
        let error = s.error(name, &[]);
        assert_eq!((error.kind(), error.code()), (ErrorKind::State, Some("E_PERM")));
    }
}
