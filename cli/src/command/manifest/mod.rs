//! The JSON manifest, as `docs/manifest.md` describes it. People store it, so every later version
//! must read every earlier one: add keys with defaults, and never rename or reuse one.

mod describe;

use super::console::{self, Outcome, Stop};
use super::lines::Lines;
use primop::Limits;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io::BufRead;
use std::path::Path;

const FORMAT: &str = "primop-manifest";
const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    format: String,
    version: u64,
    pub(super) dialects: Vec<Dialect>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Dialect {
    pub(super) name: String,
    pub(super) doc: String,
    pub(super) int_to_float: String,
    pub(super) float_to_int: String,
    /// `None` in files from before nil could stand for a default.
    pub(super) strict_nil: Option<bool>,
    /// `None` in such files too.
    pub(super) host_whole_floats: Option<bool>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) ignores_case: bool,
    pub(super) coercions: Vec<Coercion>,
    pub(super) type_names: BTreeMap<String, String>,
    pub(super) error_codes: BTreeMap<String, String>,
    pub(super) types: BTreeMap<String, NamedType>,
    pub(super) builtins: Vec<Overload>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Coercion {
    pub(super) from: String,
    pub(super) to: Type,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Overload {
    id: String,
    pub(super) name: String,
    pub(super) owner: Option<String>,
    pub(super) aliases: Vec<String>,
    pub(super) kind: String,
    pub(super) signature: String,
    pub(super) params: Vec<Param>,
    pub(super) returns: Type,
    pub(super) fallible: bool,
    pub(super) pure: bool,
    #[serde(default, rename = "async")]
    pub(super) is_async: bool,
    #[serde(default)]
    pub(super) iter: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) constructor: bool,
    pub(super) effects: Vec<String>,
    pub(super) category: Option<String>,
    pub(super) since: Option<String>,
    pub(super) deprecated: Option<String>,
    pub(super) doc: String,
    source: Option<Source>,
}

#[derive(Serialize, Deserialize)]
struct Source {
    file: String,
    line: u32,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Param {
    pub(super) name: String,
    #[serde(rename = "type")]
    pub(super) ty: Type,
    pub(super) required: bool,
    pub(super) rest: bool,
    pub(super) keyword_only: bool,
    #[serde(default)]
    pub(super) uses_up: bool,
    pub(super) default: Option<String>,
    default_source: Option<String>,
    pub(super) doc: String,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Type {
    Any,
    Nil,
    Bool,
    Int {
        #[serde(skip_serializing_if = "Option::is_none")]
        min: Option<i64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max: Option<i64>,
    },
    Float,
    Decimal,
    Char,
    Str,
    Bytes,
    List {
        item: Box<Type>,
        #[serde(skip_serializing_if = "Option::is_none")]
        length: Option<usize>,
    },
    Tuple {
        items: Vec<Type>,
    },
    Map {
        key: Box<Type>,
        value: Box<Type>,
    },
    Function {
        #[serde(skip_serializing_if = "Option::is_none")]
        params: Option<Vec<Type>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        returns: Option<Box<Type>>,
    },
    Iter {
        item: Box<Type>,
    },
    Multi {
        items: Vec<Type>,
    },
    Native {
        name: String,
    },
    AnyObject,
    Lazy {
        of: Box<Type>,
    },
    Optional {
        of: Box<Type>,
    },
    /// A key of the dialect's `types`.
    Named {
        key: String,
    },
    #[serde(other)]
    Unknown,
}

#[derive(Serialize, Deserialize, PartialEq)]
pub(super) struct NamedType {
    pub(super) name: String,
    #[serde(flatten)]
    pub(super) shape: Shape,
    doc: String,
}

#[derive(Serialize, Deserialize, PartialEq)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(super) enum Shape {
    Object {
        contents: Option<Type>,
        #[serde(default)]
        display: bool,
    },
    Record {
        fields: Vec<Field>,
    },
    Choice {
        choices: Vec<String>,
    },
    Union {
        members: Vec<Type>,
        tag: Option<String>,
    },
    #[serde(other)]
    Unknown,
}

#[derive(Serialize, Deserialize, PartialEq)]
pub(super) struct Field {
    pub(super) name: String,
    #[serde(rename = "type")]
    pub(super) ty: Type,
    pub(super) required: bool,
    doc: String,
}

impl Manifest {
    pub(super) fn read(path: &Path, input: &mut dyn BufRead) -> Outcome<Self> {
        let limits = Limits::new();
        let mut lines = Lines::new(console::open(path, input)?, limits.max_bytes())?;
        let (mut text, mut number) = (String::new(), 0);
        while let Some(line) = lines.next_line()? {
            number += 1;
            text += &line
                .map_err(|cause| Stop::in_file(path, format_args!("line {number}: {cause}")))?;
            text.push('\n');
            limits.check_bytes(text.len()).map_err(|cause| Stop::in_file(path, cause))?;
        }
        Self::parse(&text).map_err(|cause| Stop::in_file(path, cause))
    }

    fn parse(text: &str) -> Result<Self, String> {
        #[derive(Deserialize)]
        struct Header {
            format: Option<String>,
            version: Option<u64>,
        }

        let foreign = |why| format!("not a manifest from `export --format json`: {why}");
        match serde_json::from_str(text).map_err(|cause| foreign(cause.to_string()))? {
            Header { format: Some(format), version: Some(version) } if format == FORMAT => {
                match version {
                    1..=VERSION => serde_json::from_str(text)
                        .map_err(|cause| format!("damaged manifest: {cause}")),
                    _ => Err(format!(
                        "manifest version {version} is unknown; this program reads up to {VERSION}"
                    )),
                }
            }
            _ => Err(foreign(format!("it lacks `\"format\": \"{FORMAT}\"` or a `version`"))),
        }
    }
}
