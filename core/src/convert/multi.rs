/// Several results, given as a tuple: Lua gets them as `a, b` with real nils, Python as a tuple and
/// other languages as a list. Ask a [`Callable`](crate::Callable) for one to get its several results.
///
/// A plain tuple is always one list, and so is a `Multi` inside another value.
///
/// ```
/// use primop::{Multi, builtin};
///
/// /// In Lua: `local number, problem = parse("12")`.
/// #[builtin]
/// fn parse(text: &str) -> Multi<(Option<i64>, Option<String>)> {
///     match text.parse() {
///         Ok(number) => Multi((Some(number), None)),
///         Err(problem) => Multi((None, Some(format!("{problem}")))),
///     }
/// }
///
/// assert_eq!(parse("12").0, (Some(12), None));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Multi<T>(pub T);
