//! The types that an attribute can be declared with.

use std::fmt;

/// What the components of a value are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Scalar {
    /// `bool`.
    Bool,
    /// `u8`.
    UChar,
    /// `i32`.
    Int,
    /// `u32`.
    UInt,
    /// `i64`.
    Int64,
    /// `u64`.
    UInt64,
    /// A 16-bit float. It decodes to its exact `f32`, or to `half::f16` with the `half` feature.
    Half,
    /// `f32`.
    Float,
    /// `f64`.
    Double,
    /// An `f64` moment, which layer offsets move and scale.
    TimeCode,
    /// An `f64` length of time, which layer offsets scale.
    Duration,
    /// Free text.
    String,
    /// A [`Token`](crate::Token).
    Token,
    /// An [`AssetPath`](crate::AssetPath).
    Asset,
    /// Text that matches scene paths.
    PathExpression,
    /// No value at all: the attribute exists to be connected.
    Opaque,
}

impl Scalar {
    /// Whether values are numbers, `bool` included.
    pub const fn is_numeric(self) -> bool {
        !matches!(
            self,
            Self::String | Self::Token | Self::Asset | Self::PathExpression | Self::Opaque
        )
    }

    /// Whether values are floating-point numbers.
    pub const fn is_real(self) -> bool {
        matches!(self, Self::Half | Self::Float | Self::Double | Self::TimeCode | Self::Duration)
    }
}

/// How the components of one element are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Shape {
    /// One component.
    Single,
    /// A tuple of 2, 3 or 4.
    Vector(u8),
    /// A tuple of 4, the real part first.
    Quaternion,
    /// A square of 2, 3 or 4 rows, row by row.
    Matrix(u8),
}

impl Shape {
    /// The number of components.
    pub const fn width(self) -> usize {
        match self {
            Self::Single => 1,
            Self::Vector(n) => n as usize,
            Self::Quaternion => 4,
            Self::Matrix(n) => n as usize * n as usize,
        }
    }
}

/// What a value means, beyond its numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// A position.
    Point,
    /// A surface normal.
    Normal,
    /// A direction with a length.
    Vector,
    /// A colour.
    Color,
    /// A texture coordinate.
    TextureCoordinate,
    /// A coordinate frame.
    Frame,
    /// A stand-in for a group of attributes.
    Group,
    /// A transform, from the old type name `Transform`.
    Transform,
    /// An index, from the old type names `PointIndex`, `EdgeIndex` and `FaceIndex`.
    Index,
}

struct Row {
    name: &'static str,
    array_name: &'static str,
    scalar: Scalar,
    shape: Shape,
    role: Option<Role>,
}

/// Builds the table and the look-up from one list, so that they cannot disagree.
macro_rules! value_types {
    ($($id:ident $name:literal $(| $alias:literal)?: $scalar:ident, $shape:expr $(, $role:ident)?;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Hash)]
        enum Id { $($id),* }

        const ROWS: &[Row] = &[$(Row {
            name: $name,
            array_name: concat!($name, "[]"),
            scalar: Scalar::$scalar,
            shape: $shape,
            role: value_types!(@role $($role)?),
        }),*];

        const fn find(name: &[u8]) -> Option<Id> {
            $(if equal(name, $name) $(|| equal(name, $alias))? { return Some(Id::$id); })*
            None
        }

        #[inline]
        fn find_fast(name: &str) -> Option<Id> {
            match name {
                $($name $(| $alias)? => Some(Id::$id),)*
                _ => None,
            }
        }
    };
    (@role) => { None };
    (@role $role:ident) => { Some(Role::$role) };
}

use Shape::{Matrix, Quaternion, Single, Vector};

value_types! {
    Bool "bool": Bool, Single;
    UChar "uchar": UChar, Single;
    Int "int": Int, Single;
    UInt "uint": UInt, Single;
    Int64 "int64": Int64, Single;
    UInt64 "uint64": UInt64, Single;
    Half "half": Half, Single;
    Float "float": Float, Single;
    Double "double": Double, Single;
    TimeCode "timecode": TimeCode, Single;
    Duration "duration": Duration, Single;
    String "string": String, Single;
    Token "token": Token, Single;
    Asset "asset": Asset, Single;
    PathExpression "pathExpression": PathExpression, Single;
    Opaque "opaque": Opaque, Single;
    Group "group": Opaque, Single, Group;
    Int2 "int2" | "Vec2i": Int, Vector(2);
    Int3 "int3" | "Vec3i": Int, Vector(3);
    Int4 "int4" | "Vec4i": Int, Vector(4);
    Half2 "half2" | "Vec2h": Half, Vector(2);
    Half3 "half3" | "Vec3h": Half, Vector(3);
    Half4 "half4" | "Vec4h": Half, Vector(4);
    Float2 "float2" | "Vec2f": Float, Vector(2);
    Float3 "float3" | "Vec3f": Float, Vector(3);
    Float4 "float4" | "Vec4f": Float, Vector(4);
    Double2 "double2" | "Vec2d": Double, Vector(2);
    Double3 "double3" | "Vec3d": Double, Vector(3);
    Double4 "double4" | "Vec4d": Double, Vector(4);
    Point3h "point3h": Half, Vector(3), Point;
    Point3f "point3f" | "PointFloat": Float, Vector(3), Point;
    Point3d "point3d" | "Point": Double, Vector(3), Point;
    Normal3h "normal3h": Half, Vector(3), Normal;
    Normal3f "normal3f" | "NormalFloat": Float, Vector(3), Normal;
    Normal3d "normal3d" | "Normal": Double, Vector(3), Normal;
    Vector3h "vector3h": Half, Vector(3), Vector;
    Vector3f "vector3f" | "VectorFloat": Float, Vector(3), Vector;
    Vector3d "vector3d" | "Vector": Double, Vector(3), Vector;
    Color3h "color3h": Half, Vector(3), Color;
    Color3f "color3f" | "ColorFloat": Float, Vector(3), Color;
    Color3d "color3d" | "Color": Double, Vector(3), Color;
    Color4h "color4h": Half, Vector(4), Color;
    Color4f "color4f": Float, Vector(4), Color;
    Color4d "color4d": Double, Vector(4), Color;
    TexCoord2h "texCoord2h": Half, Vector(2), TextureCoordinate;
    TexCoord2f "texCoord2f": Float, Vector(2), TextureCoordinate;
    TexCoord2d "texCoord2d": Double, Vector(2), TextureCoordinate;
    TexCoord3h "texCoord3h": Half, Vector(3), TextureCoordinate;
    TexCoord3f "texCoord3f": Float, Vector(3), TextureCoordinate;
    TexCoord3d "texCoord3d": Double, Vector(3), TextureCoordinate;
    Quath "quath" | "Quath": Half, Quaternion;
    Quatf "quatf" | "Quatf": Float, Quaternion;
    Quatd "quatd" | "Quatd": Double, Quaternion;
    Matrix2d "matrix2d" | "Matrix2d": Double, Matrix(2);
    Matrix3d "matrix3d" | "Matrix3d": Double, Matrix(3);
    Matrix4d "matrix4d" | "Matrix4d": Double, Matrix(4);
    Frame4d "frame4d" | "Frame": Double, Matrix(4), Frame;
    Transform "Transform": Double, Matrix(4), Transform;
    PointIndex "PointIndex": Int, Single, Index;
    EdgeIndex "EdgeIndex": Int, Single, Index;
    FaceIndex "FaceIndex": Int, Single, Index;
}

const fn equal(left: &[u8], right: &str) -> bool {
    let right = right.as_bytes();
    let mut at = 0;
    while at < left.len() && at < right.len() && left[at] == right[at] {
        at += 1;
    }
    at == left.len() && at == right.len()
}

/// A type that an attribute can be declared with, such as `point3f[]`.
///
/// ```
/// use usda_stream::{Role, Scalar, ValueType};
///
/// let points = ValueType::from_name("point3f[]").unwrap();
/// assert_eq!((points.scalar(), points.width()), (Scalar::Float, 3));
/// assert_eq!(points.role(), Some(Role::Point));
/// assert_eq!(ValueType::from_name("PointFloat[]"), Some(points));
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ValueType {
    id: Id,
    is_array: bool,
}

impl ValueType {
    /// Finds a type by its name or by an old alias.
    pub fn from_name(name: &str) -> Option<Self> {
        match name.strip_suffix("[]") {
            Some(element) => Self::from_parts(element, true),
            None => Self::from_parts(name, false),
        }
    }

    #[inline]
    pub(crate) fn from_parts(element: &str, is_array: bool) -> Option<Self> {
        let id = find_fast(element)?;
        let exists = !(is_array && matches!(id, Id::Opaque | Id::Group));
        exists.then_some(Self { id, is_array })
    }

    /// For constants: a name that does not exist stops the build.
    pub(crate) const fn known(element: &str) -> Self {
        Self { id: find(element.as_bytes()).expect("a name from the table"), is_array: false }
    }

    /// How many there are, at most.
    #[cfg(feature = "layer")]
    pub(crate) const COUNT: usize = 2 * ROWS.len();

    /// A number of its own, below [`COUNT`](Self::COUNT).
    #[cfg(feature = "layer")]
    pub(crate) const fn index(self) -> usize {
        2 * self.id as usize + self.is_array as usize
    }

    const fn row(self) -> &'static Row {
        &ROWS[self.id as usize]
    }

    /// The name that OpenUSD writes, with `[]` for an array.
    pub const fn name(self) -> &'static str {
        if self.is_array { self.row().array_name } else { self.row().name }
    }

    /// What the components are.
    pub const fn scalar(self) -> Scalar {
        self.row().scalar
    }

    /// How the components of one element are arranged.
    pub const fn shape(self) -> Shape {
        self.row().shape
    }

    /// The number of components in one element.
    pub const fn width(self) -> usize {
        self.shape().width()
    }

    /// What the value means, beyond its numbers.
    pub const fn role(self) -> Option<Role> {
        self.row().role
    }

    /// Whether the name ends in `[]`.
    pub const fn is_array(self) -> bool {
        self.is_array
    }

    /// The type of one element.
    #[must_use]
    pub const fn element(self) -> Self {
        Self { is_array: false, ..self }
    }

    /// Whether the two differ at most in their role, as `point3f` and `float3` do.
    pub(crate) fn is_stored_like(self, other: Self) -> bool {
        let layout = |ty: Self| (ty.scalar(), ty.shape(), ty.is_array());
        layout(self) == layout(other)
    }

    pub(crate) fn takes_spline(self) -> bool {
        self.scalar().is_real() && self.shape() == Shape::Single && !self.is_array
    }

    pub(crate) const fn array(self) -> Self {
        Self { is_array: true, ..self }
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
