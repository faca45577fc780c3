//! Builtins that `macro_rules!` writes.

macro_rules! scale {
    ($($name:ident: $ty:ty = $factor:expr),*) => {$(
        #[doc = concat!("Gives ", stringify!($factor), ".")]
        #[primop::builtin(name = concat!("times_", stringify!($name)))]
        fn $name(#[doc = concat!("A ", stringify!($ty))] x: $ty, #[default($factor)] by: $ty) -> $ty {
            x * by
        }
    )*};
}

scale!(two: i64 = 2, half: f32 = 0.5);

macro_rules! pieces {
    ($(#[$attr:meta])* $vis:vis $name:ident<$life:lifetime>($param:ident = $default:literal) in $dialect:literal $body:block) => {
        $(#[$attr])*
        #[primop::builtin(dialect = $dialect)]
        $vis fn $name<$life>(#[default($default)] $param: &$life str, #[default] _other: &str) -> &$life str $body
    };
}

pieces! {
    /// Gives "a".
    pub(crate) pieced<'text>(text = " a ") in "default" { text.trim() }
}

macro_rules! group {
    ($($item:item)*) => {
        #[primop::builtins(category = "made")]
        mod made {
            $($item)*
        }
    };
}

group! {
    const fn helper() -> u8 { 4 }

    /// Gives 4.
    #[builtin]
    fn from_fragment() -> u8 { helper() }

    /// Gives 5.
    #[builtin]
    const FRAGMENT: u8 = helper() + 1;
}

macro_rules! methods {
    ($ty:ty, $name:ident) => {
        #[primop::builtins]
        impl $ty {
            /// Gives <Unit>.
            #[builtin]
            fn $name() -> Self {
                Self
            }
        }
    };
}

#[derive(primop::Object)]
struct Unit;

methods!(Unit, first_block);
methods!(Unit, second_block);
