use std::fmt;

/// The way to a node in the scene tree, and on to a property of it, as in `/root/Main:position:x`.
///
/// ```
/// use primop_dialects::gdscript::NodePath;
///
/// let path = NodePath::from("/root//Main:position:x");
/// assert_eq!(path.names(), ["root", "Main"]);
/// assert_eq!(path.subnames(), ["position", "x"]);
/// assert_eq!(path.to_string(), "/root/Main:position:x");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, primop::Object)]
#[primop(contents = String)]
pub struct NodePath {
    is_absolute: bool,
    names: Vec<String>,
    subnames: Vec<String>,
}

impl NodePath {
    pub(in crate::gdscript) fn from_parts(
        is_absolute: bool,
        names: Vec<String>,
        subnames: Vec<String>,
    ) -> Self {
        Self { is_absolute, names, subnames }
    }

    /// Whether it starts at the root of the tree.
    pub fn is_absolute(&self) -> bool {
        self.is_absolute
    }

    /// The names of the nodes on the way.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The names of the properties, each inside the one before.
    pub fn subnames(&self) -> &[String] {
        &self.subnames
    }

    pub(in crate::gdscript) fn all_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().chain(&self.subnames).map(String::as_str)
    }
}

/// Reads a path as the engine does. Text with `::` in it gives the empty path.
impl From<&str> for NodePath {
    fn from(text: &str) -> Self {
        if text.contains("::") {
            return Self::default();
        }
        let (names, subnames) = text.split_once(':').unwrap_or((text, ""));
        let split = |text: &str, at| {
            text.split(at).filter(|part: &&str| !part.is_empty()).map(str::to_owned).collect()
        };
        Self::from_parts(text.starts_with('/'), split(names, '/'), split(subnames, ':'))
    }
}

impl From<String> for NodePath {
    fn from(text: String) -> Self {
        text.as_str().into()
    }
}

impl From<NodePath> for String {
    fn from(path: NodePath) -> Self {
        path.to_string()
    }
}

impl fmt::Display for NodePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.is_absolute { "/" } else { "" })?;
        f.write_str(&self.names.join("/"))?;
        self.subnames.iter().try_for_each(|subname| write!(f, ":{subname}"))
    }
}
