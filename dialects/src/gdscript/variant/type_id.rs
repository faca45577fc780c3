macro_rules! variant_types {
    ($($ty:ident $name:literal)+) => {
        /// Godot's types, in the order of their ids.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum VariantType {
            $($ty),+
        }

        const NAMED: &[(VariantType, &str)] = &[$((VariantType::$ty, $name)),+];
    };
}

variant_types! {
    Nil "null" Bool "bool" Int "int" Float "float" String "String"
    Vector2 "Vector2" Rect2 "Rect2" Vector3 "Vector3" Transform2D "Transform2D" Plane "Plane"
    Quat "Quat" Aabb "AABB" Basis "Basis" Transform "Transform" Color "Color"
    NodePath "NodePath" Rid "RID" Object "Object" Dictionary "Dictionary" Array "Array"
    BytePool "PoolByteArray" IntPool "PoolIntArray" RealPool "PoolRealArray"
    StringPool "PoolStringArray" Vector2Pool "PoolVector2Array" Vector3Pool "PoolVector3Array"
    ColorPool "PoolColorArray"
}

impl VariantType {
    pub(crate) fn from_id(id: u32) -> Option<Self> {
        NAMED.get(id as usize).map(|(ty, _)| *ty)
    }

    pub(crate) fn from_name(name: &str) -> Option<Self> {
        NAMED.iter().find(|(_, known)| *known == name).map(|(ty, _)| *ty)
    }

    pub(crate) fn name(self) -> &'static str {
        NAMED[self as usize].1
    }

    /// Whether this is one of the types from Vector2 to Color, which are a few floats each.
    pub(crate) fn is_compound(self) -> bool {
        (Self::Vector2..=Self::Color).contains(&self)
    }

    pub(crate) fn is_pool(self) -> bool {
        self >= Self::BytePool
    }

    /// How many numbers make up a compound value, or one item of a pool.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Vector2 | Self::Vector2Pool => 2,
            Self::Vector3 | Self::Vector3Pool => 3,
            Self::Rect2 | Self::Plane | Self::Quat | Self::Color | Self::ColorPool => 4,
            Self::Transform2D | Self::Aabb => 6,
            Self::Basis => 9,
            Self::Transform => 12,
            _ => 1,
        }
    }
}
