//! Functions that outlive a call, and when two functions are the same.

use crate::object::Handle;
use crate::other::scalar;
use crate::plain::plain;
use crate::state::State;
use primop::{Function, Peek, WeakShared};
use rhai::{Array, Blob, Dynamic, FnPtr, GlobalRuntimeState, Map, Shared};
use std::hash::{BuildHasher, Hash, Hasher, RandomState};
use std::ptr;
use std::sync::LazyLock;

/// A script's function that a builtin has kept.
pub(crate) struct Kept {
    pub(crate) pointer: FnPtr,
    /// The functions, imports and constants of the script that handed it over.
    pub(crate) home: GlobalRuntimeState,
    /// Weak, since the state's context may come to hold the function.
    pub(crate) state: WeakShared<State>,
    /// The identity of a curried pointer, taken at once since its variables may be locked later.
    pub(crate) captures: Option<Option<usize>>,
}

impl Kept {
    /// Whether its name means the same function in a script.
    #[inline]
    pub(crate) fn is_known_to(&self, script: &GlobalRuntimeState) -> bool {
        let (own, theirs) = (&self.home.lib, &script.lib);
        own.len() == theirs.len() && own.iter().zip(theirs).all(|(a, b)| Shared::ptr_eq(a, b))
    }

    /// Whether a script also has all that it may refer to.
    #[inline]
    pub(crate) fn is_at_home_in(&self, script: &GlobalRuntimeState) -> bool {
        let constants = |it: &GlobalRuntimeState| it.constants.as_ref().map(Shared::as_ptr);
        self.is_known_to(script)
            && self.home.num_imports() == 0
            && constants(&self.home).is_none_or(|own| Some(own) == constants(script))
    }

    /// The script functions of its name. Two scripts may each have their own.
    fn definitions(&self) -> impl Iterator<Item = usize> {
        let all = self.home.lib.iter().flat_map(|library| library.iter_script_fn_info());
        all.filter(|it| it.2 == self.pointer.fn_name()).map(|it| Shared::as_ptr(it.4).addr())
    }

    pub(crate) fn identity(&self) -> Option<usize> {
        self.captures.unwrap_or_else(|| identity(&self.pointer))
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        // A later script may hold the pointer in its scope, without the definition.
        let is_unknown = |it: &Self| it.definitions().next().is_none();
        self.captures != Some(None)
            && self.captures == other.captures
            && self.pointer.fn_name() == other.pointer.fn_name()
            && self.state.ptr_eq(&other.state)
            && (self.is_known_to(&other.home)
                || self.pointer.is_anonymous() && (is_unknown(self) || is_unknown(other))
                || self.definitions().eq(other.definitions()))
    }
}

/// The first curried argument of a pointer that stands for a [`Function`].
#[derive(Clone)]
pub(crate) struct Exposed(pub(crate) Function);

/// The function that a pointer stands for.
pub(crate) fn exposed(pointer: &FnPtr) -> Option<&Function> {
    let [only] = pointer.curry() else { return None };
    plain::<Exposed>(only).map(|exposed| &exposed.0)
}

/// Rhai's pointers have no address, so this is a hash of the name, the captured variables and the
/// curried values. There is none if one of those is of a custom type.
pub(crate) fn identity(pointer: &FnPtr) -> Option<usize> {
    static KEYS: LazyLock<RandomState> = LazyLock::new(RandomState::new);
    if let Some(function) = exposed(pointer) {
        return Some(function.identity());
    }
    let mut hasher = KEYS.build_hasher();
    hash_pointer(pointer, &mut hasher, 0).map(|()| hasher.finish() as usize)
}

const MOST_DEPTH: usize = 32;

fn hash_pointer(pointer: &FnPtr, hasher: &mut impl Hasher, depth: usize) -> Option<()> {
    (pointer.fn_name(), pointer.curry().len()).hash(hasher);
    pointer.iter_curry().try_for_each(|value| hash(value, hasher, depth + 1))
}

fn hash(value: &Dynamic, hasher: &mut impl Hasher, depth: usize) -> Option<()> {
    if depth > MOST_DEPTH {
        return None;
    }
    if value.is_shared() {
        ptr::from_ref(&*value.read_lock::<Dynamic>()?).hash(hasher);
        return Some(());
    }
    value.type_id().hash(hasher);
    if let Some(items) = plain::<Array>(value) {
        items.len().hash(hasher);
        items.iter().try_for_each(|item| hash(item, hasher, depth + 1))?;
    } else if let Some(map) = plain::<Map>(value) {
        map.len().hash(hasher);
        map.keys().for_each(|key| key.hash(hasher));
        map.values().try_for_each(|item| hash(item, hasher, depth + 1))?;
    } else if let Some(pointer) = plain::<FnPtr>(value) {
        hash_pointer(pointer, hasher, depth)?;
    } else if let Some(handle) = plain::<Handle>(value) {
        handle.object.identity().hash(hasher);
    } else if let Some(Exposed(function)) = plain(value) {
        function.hash(hasher);
    } else if let Some(bytes) = plain::<Blob>(value) {
        bytes.hash(hasher);
    } else if let Some(Peek::Float(float)) = scalar(value) {
        float.to_bits().hash(hasher);
    } else if value.is_variant() || value.is_timestamp() {
        return None;
    } else {
        value.hash(hasher);
    }
    Some(())
}
