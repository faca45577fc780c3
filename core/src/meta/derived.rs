//! What the `Record`, `Choice` and `Union` derives say about a type. Fields and members sit
//! behind functions, because a constant cannot refer to itself and these types may be recursive.

use super::unindent;
use crate::Type;
use alloc::string::String;
use core::any::TypeId;

#[derive(Debug)]
struct Named {
    name: &'static str,
    doc: &'static str,
    rust_type: fn() -> TypeId,
}

macro_rules! derived_type {
    ($(#[$doc:meta])* $name:ident { $($part:ident: $ty:ty),* }) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name {
            named: Named,
            $($part: $ty,)*
        }

        impl $name {
            #[doc(hidden)]
            pub const fn __new<T: 'static>(
                name: &'static str,
                doc: &'static str,
                $($part: $ty,)*
            ) -> Self {
                Self { named: Named { name, doc, rust_type: TypeId::of::<T> }, $($part),* }
            }

            /// The name that scripts see.
            pub const fn name(&self) -> &'static str {
                self.named.name
            }

            /// The doc comment, as Markdown.
            pub fn doc(&self) -> String {
                unindent(self.named.doc)
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                // The variants of a tagged union share its Rust type.
                let (a, b) = (&self.named, &other.named);
                core::ptr::eq(a, b) || (a.name == b.name && (a.rust_type)() == (b.rust_type)())
            }
        }
    };
}

derived_type! {
    /// Describes a struct that derives [`Record`](crate::Record).
    RecordType { fields: fn() -> &'static [Field] }
}

derived_type! {
    /// Describes an enum that derives [`Choice`](crate::Choice).
    ChoiceType { choices: &'static [&'static str] }
}

derived_type! {
    /// Describes an enum that derives [`Union`](crate::Union).
    UnionType { members: fn() -> &'static [Type], tag: Option<&'static str> }
}

impl RecordType {
    /// The fields, in the order written.
    pub fn fields(&self) -> &'static [Field] {
        (self.fields)()
    }
}

impl ChoiceType {
    /// The strings that are accepted, in the order written.
    pub const fn choices(&self) -> &'static [&'static str] {
        self.choices
    }
}

impl UnionType {
    /// The types that are accepted, in the order written.
    pub fn members(&self) -> &'static [Type] {
        (self.members)()
    }

    /// The key that tells the members apart, if the enum has `#[primop(tag = "...")]`. Each member
    /// is then a [`Type::Record`] whose first field has this name and is a [`Type::Choice`] of one
    /// string.
    pub const fn tag(&self) -> Option<&'static str> {
        self.tag
    }

    #[cold]
    pub(crate) fn own_member_fault(&self) -> String {
        alloc::format!(
            "the union `{}` is one of its own members; put that variant's value in a list or a \
             record",
            self.name(),
        )
    }
}

/// A field of a [`RecordType`].
#[derive(Debug)]
pub struct Field {
    name: &'static str,
    doc: &'static str,
    ty: Type,
    has_default: bool,
}

impl Field {
    #[doc(hidden)]
    pub const fn __new(name: &'static str, doc: &'static str, ty: Type, has_default: bool) -> Self {
        Self { name, doc, ty, has_default }
    }

    /// The key in the map.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The doc comment, as Markdown.
    pub fn doc(&self) -> String {
        unindent(self.doc)
    }

    /// The type of the value.
    pub const fn ty(&self) -> Type {
        self.ty
    }

    /// Whether the key must be present. One that may be nil need not, since some hosts' maps
    /// cannot hold nil.
    pub const fn is_required(&self) -> bool {
        !self.has_default && !matches!(self.ty, Type::Optional(_))
    }
}
