//! `file_exists`, and the folders that it may search.

use primop::{Error, ErrorKind, Result, builtin};
use std::path::{self, Component, Path, PathBuf};
use std::{fs, io};

/// As on Linux. It also ends a loop of links.
const MOST_LINKS: u8 = 40;

/// The folders that `file_exists` may search, in place of POV-Ray's working and library folders.
///
/// A name is tried in each folder. It may be absolute, or use `..` and symbolic links, but nothing
/// outside these folders is ever looked at, so a scene cannot learn what is there. That holds as
/// long as no other process swaps their contents for links during a call.
///
/// ```
/// use primop::{Context, Registry};
/// use primop_dialects::povray::{self, SearchPath};
///
/// let registry = Registry::builder().add(povray::LIBRARY).build()?;
/// let file_exists = registry.lookup("povray37", "file_exists")?;
/// let mut context = Context::new().with(SearchPath::new().with_folder("src")?);
/// assert_eq!(file_exists.call(&mut context, &["lib.rs".into()])?, 1.0.into());
/// assert_eq!(file_exists.call(&mut context, &["../Cargo.toml".into()])?, 0.0.into());
/// # Ok::<(), primop::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct SearchPath(Vec<Folder>);

#[derive(Clone, Debug)]
struct Folder {
    /// Absolute, but with the links that the host wrote. A scene may spell it this way too.
    as_granted: PathBuf,
    /// Free of links.
    real: PathBuf,
}

impl SearchPath {
    /// No folders, so that no file is found.
    pub const fn new() -> Self {
        Self(Vec::new())
    }

    /// Grants a folder with all that is below it. A relative path starts at the present working
    /// directory. It is an error if there is no such folder.
    pub fn with_folder(mut self, folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        self.0.push(Folder::find(folder).map_err(|cause| {
            let detail = format!("cannot search `{}`: {cause}", folder.display());
            Error::new(ErrorKind::State, detail).with_source(cause)
        })?);
        Ok(self)
    }

    fn has_readable(&self, name: &str) -> bool {
        // `Path` forgets a final `/` or `/.`, which only a folder's name may have.
        let may_be_file = !name.trim_end_matches('.').ends_with(path::is_separator);
        self.0.iter().any(|folder| {
            let mut links_left = MOST_LINKS;
            let found = self.follow(folder.real.clone(), name.as_ref(), &mut links_left);
            // Anything else, such as a pipe, could block when it is opened.
            found.filter(|path| self.contains(path)).is_some_and(|path| {
                fs::read_dir(&path).is_ok()
                    || may_be_file && path.is_file() && fs::File::open(&path).is_ok()
            })
        })
    }

    /// Resolves a name step by step, as the system would, but gives up on leaving the granted
    /// folders and the way to them. `fs::canonicalize` would let `../x/../granted` probe for `x`.
    fn follow(&self, mut place: PathBuf, mut name: &Path, links_left: &mut u8) -> Option<PathBuf> {
        let mut folders = self.0.iter();
        if let Some(inside) =
            folders.find_map(|it| Some((it, name.strip_prefix(&it.as_granted).ok()?)))
        {
            (place, name) = (inside.0.real.clone(), inside.1);
        }
        for step in name.components() {
            match step {
                Component::CurDir => {}
                Component::ParentDir if self.contains(&place) && !place.is_dir() => return None,
                Component::ParentDir => _ = place.pop(),
                _ => place.push(step),
            }
            if !self.contains(&place) {
                self.0.iter().find(|folder| folder.real.starts_with(&place))?;
            } else if place.symlink_metadata().ok()?.is_symlink() {
                *links_left = links_left.checked_sub(1)?;
                let target = place.read_link().ok()?;
                place.pop();
                place = self.follow(place, &target, links_left)?;
            }
        }
        Some(place)
    }

    fn contains(&self, path: &Path) -> bool {
        self.0.iter().any(|folder| path.starts_with(&folder.real))
    }
}

impl Folder {
    fn find(path: &Path) -> io::Result<Self> {
        let real = path.canonicalize()?;
        if !real.is_dir() {
            return Err(io::ErrorKind::NotADirectory.into());
        }
        Ok(Self { as_granted: path::absolute(path)?, real })
    }
}

/// 1 if a file or folder of this name can be read, and otherwise 0. It searches only the folders
/// that the host has granted, and adds no extension.
///
/// ```primop
/// file_exists("no such file.inc") => 0.0
/// ```
#[builtin(dialect = ["povray", "povray37"], category = "files", effects(io))]
pub(super) fn file_exists(#[state] folders: &SearchPath, name: &str) -> f64 {
    folders.has_readable(name).into()
}
