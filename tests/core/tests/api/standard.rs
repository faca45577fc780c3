//! The standard library's types.

use crate::{Session, args, list};
use primop::{FromValue, IntoValue, Value, builtin, library};
use std::cmp::Ordering;
use std::collections::{BinaryHeap, LinkedList};
use std::net::{IpAddr, SocketAddr};
use std::num::{NonZero, Wrapping};
use std::ops::{Range, RangeInclusive};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

/// The value after a round trip through `T`, or why it was refused.
fn through<T: IntoValue + for<'a> FromValue<'a>>(value: impl Into<Value>) -> String {
    let back = value.into().to::<T>().and_then(Value::try_new);
    back.map_or_else(|error| error.detail().to_owned(), |value| value.to_string())
}

#[test]
fn paths_are_strings() {
    #[builtin(dialect = "standard")]
    fn stem(path: &Path) -> Option<&std::ffi::OsStr> {
        path.file_stem()
    }

    assert_eq!(Session::new(library![stem]).show("stem", args!["a/b.c"]), r#""b""#);
    assert_eq!(through::<PathBuf>("a/b"), r#""a/b""#);
}

#[cfg(unix)]
#[test]
fn a_path_that_is_not_unicode_is_refused() {
    use std::os::unix::ffi::OsStrExt;

    let error = Value::try_new(std::ffi::OsStr::from_bytes(b"a\xff")).unwrap_err();
    assert_eq!(error.detail(), r#""a\xFF" is not valid Unicode"#);
}

#[test]
fn times_are_seconds() {
    assert_eq!(Value::from(1.5).to::<Duration>().unwrap(), Duration::from_millis(1500));
    assert_eq!(through::<Duration>(2), "2.0");
    for (bad, shown) in [(-1.0, "-1.0"), (f64::NAN, "nan"), (f64::INFINITY, "inf"), (2e19, "2e19")]
    {
        assert_eq!(
            through::<Duration>(bad),
            format!("must be from 0 to 1.8e19 seconds, not {shown}")
        );
    }
    assert_eq!(through::<SystemTime>(1.7e9), "1700000000.0");
    assert_eq!(through::<SystemTime>(1e300), "must be a time that this system can hold, not 1e300");
    #[cfg(unix)]
    assert_eq!(through::<SystemTime>(-0.5), "-0.5");
}

#[test]
fn numbers_keep_their_bounds() {
    assert_eq!(through::<NonZero<u8>>(255), "255");
    assert_eq!(through::<NonZero<u8>>(0), "must be from 1 to 255, not 0");
    assert_eq!(through::<NonZero<u8>>(257), "must be from 1 to 255, not 257");
    assert_eq!(through::<NonZero<u64>>(-1), "must be at least 1, not -1");
    assert_eq!(through::<NonZero<i32>>(0), "must not be 0");
    assert_eq!(through::<Wrapping<u8>>(256), "must be from 0 to 255, not 256");
    assert_eq!([through::<Ordering>(i64::MAX), through::<Ordering>(-0.5)], ["1", "-1"]);
    assert_eq!(through::<Ordering>(f64::NAN), "must have a sign, and nan has none");
}

#[test]
fn containers_cross_as_what_they_hold() {
    assert_eq!(list![1, 4].to::<Range<u8>>().unwrap(), 1..4);
    assert_eq!(through::<RangeInclusive<char>>(list!["a", "z"]), r#"["a", "z"]"#);
    assert_eq!(through::<Range<u8>>(list![1]), "must have 2 items, not 1");
    assert_eq!(through::<BinaryHeap<u8>>(list![2, 3, 1]), "[1, 2, 3]");
    assert_eq!(through::<Arc<LinkedList<u8>>>(list![2, 1]), "[2, 1]");
}

#[test]
fn addresses_are_parsed() {
    assert_eq!(through::<SocketAddr>("[2001:db8:0::1]:80"), r#""[2001:db8::1]:80""#);
    assert_eq!(
        through::<IpAddr>("1.2.3"),
        r#"must be a valid IpAddr, not "1.2.3": invalid IP address syntax"#
    );
}
