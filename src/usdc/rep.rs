//! The eight bytes that stand for a value, and the numbers of the types.

use crate::types::{Shape, ValueType};

/// A *value representation*: 48 bits of payload, a byte for the type, and a byte of flags. The
/// payload is the value itself if that is *inlined*, and otherwise its offset in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ValueRep(pub(crate) u64);

/// What a [`ValueRep`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// No value. OpenUSD writes this where the format has no type for what it was given.
    Nothing,
    /// One value or an array, of a type that attributes can have.
    Plain(ValueType),
    /// A list of tokens, strings or doubles. It is laid out as the latest arrays are.
    Vector(ValueType),
    /// Changes to a weaker array of the type.
    ArrayEdit(ValueType),
    ListOp(ListItem),
    Dictionary,
    Paths,
    Specifier,
    Permission,
    Variability,
    VariantSelections,
    TimeSamples,
    /// One payload, from before there were lists of them.
    Payload,
    LayerOffsets,
    Block,
    AnimationBlock,
    /// Points to another representation.
    Indirect,
    /// Points to the text, the dictionary or the list of a field that OpenUSD did not know.
    Unregistered,
    Relocates,
    Spline,
    /// A type number that no version has, or flags that its type cannot have.
    Invalid,
}

/// What a list operation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListItem {
    Token,
    String,
    Path,
    Reference,
    Payload,
    Int,
    Int64,
    UInt,
    UInt64,
    Unregistered,
}

const fn plain(name: &str) -> Kind {
    Kind::Plain(ValueType::known(name))
}

const fn vector(name: &str) -> Kind {
    Kind::Vector(ValueType::known(name).array())
}

/// By the number of the type.
#[rustfmt::skip]
const KINDS: [Kind; 62] = [
    /*  0 */ Kind::Nothing, plain("bool"), plain("uchar"), plain("int"), plain("uint"),
    /*  5 */ plain("int64"), plain("uint64"), plain("half"), plain("float"), plain("double"),
    /* 10 */ plain("string"), plain("token"), plain("asset"),
    /* 13 */ plain("matrix2d"), plain("matrix3d"), plain("matrix4d"),
    /* 16 */ plain("quatd"), plain("quatf"), plain("quath"),
    /* 19 */ plain("double2"), plain("float2"), plain("half2"), plain("int2"),
    /* 23 */ plain("double3"), plain("float3"), plain("half3"), plain("int3"),
    /* 27 */ plain("double4"), plain("float4"), plain("half4"), plain("int4"),
    /* 31 */ Kind::Dictionary, Kind::ListOp(ListItem::Token), Kind::ListOp(ListItem::String),
    /* 34 */ Kind::ListOp(ListItem::Path), Kind::ListOp(ListItem::Reference),
    /* 36 */ Kind::ListOp(ListItem::Int), Kind::ListOp(ListItem::Int64),
    /* 38 */ Kind::ListOp(ListItem::UInt), Kind::ListOp(ListItem::UInt64),
    /* 40 */ Kind::Paths, vector("token"), Kind::Specifier, Kind::Permission, Kind::Variability,
    /* 45 */ Kind::VariantSelections, Kind::TimeSamples, Kind::Payload, vector("double"),
    /* 49 */ Kind::LayerOffsets, vector("string"), Kind::Block, Kind::Indirect, Kind::Unregistered,
    /* 54 */ Kind::ListOp(ListItem::Unregistered), Kind::ListOp(ListItem::Payload),
    /* 56 */ plain("timecode"), plain("pathExpression"), Kind::Relocates, Kind::Spline,
    /* 60 */ Kind::AnimationBlock, plain("duration"),
];

/// The number of the type that holds the elements of `ty`, whatever their role.
#[inline]
fn plain_number(ty: ValueType) -> u8 {
    const NUMBERS: [[u8; 17]; 16] = {
        let (mut numbers, mut number) = ([[0; 17]; 16], 0);
        while number < KINDS.len() {
            if let Kind::Plain(ty) = KINDS[number] {
                numbers[ty.scalar() as usize][layout(ty)] = number as u8;
            }
            number += 1;
        }
        numbers
    };
    /// The width, but for the quaternions and small matrices that share theirs with vectors.
    const fn layout(ty: ValueType) -> usize {
        match ty.shape() {
            Shape::Quaternion => 5,
            Shape::Matrix(2) => 6,
            shape => shape.width(),
        }
    }
    NUMBERS[ty.scalar() as usize][layout(ty)]
}

impl ValueRep {
    const ARRAY: u64 = 1 << 63;
    const INLINED: u64 = 1 << 62;
    const COMPRESSED: u64 = 1 << 61;
    const ARRAY_EDIT: u64 = 1 << 60;

    #[inline]
    pub(crate) fn from_bytes(bytes: [u8; 8]) -> Self {
        Self(u64::from_le_bytes(bytes))
    }

    /// A value of `kind` whose data starts at `offset`. For an array or an edit of one, the offset
    /// 0 says that it is empty.
    #[inline]
    pub(super) fn stored(kind: Kind, offset: u64) -> Self {
        let (number, flags) = match kind {
            Kind::Plain(ty) => (plain_number(ty), if ty.is_array() { Self::ARRAY } else { 0 }),
            Kind::ArrayEdit(ty) => (plain_number(ty), Self::ARRAY_EDIT),
            _ => (KINDS.iter().position(|&known| known == kind).unwrap_or_default() as u8, 0),
        };
        Self(flags | u64::from(number) << 48 | offset)
    }

    /// A value of `kind` that is all in `word`.
    #[inline]
    pub(super) fn inline(kind: Kind, word: u32) -> Self {
        Self(Self::stored(kind, word.into()).0 | Self::INLINED)
    }

    /// The same array, marked as compressed.
    pub(super) fn compressed(self) -> Self {
        Self(self.0 | Self::COMPRESSED)
    }

    #[inline]
    pub(super) fn to_bytes(self) -> [u8; 8] {
        self.0.to_le_bytes()
    }

    #[inline]
    pub(super) fn type_number(self) -> u8 {
        (self.0 >> 48) as u8
    }

    #[inline]
    pub(crate) fn kind(self) -> Kind {
        let kind = KINDS.get(usize::from(self.type_number())).copied().unwrap_or(Kind::Invalid);
        match (kind, self.0 & (Self::ARRAY | Self::ARRAY_EDIT)) {
            (_, 0) => kind,
            (Kind::Plain(ty), Self::ARRAY) => Kind::Plain(ty.array()),
            (Kind::Plain(ty), _) => Kind::ArrayEdit(ty.array()),
            _ => Kind::Invalid,
        }
    }

    /// Whether its kind is [`Kind::Nothing`].
    #[inline]
    pub(crate) fn is_nothing(self) -> bool {
        self.type_number() == 0
    }

    /// Whether its kind is [`Kind::Indirect`].
    #[inline]
    pub(super) fn is_indirect(self) -> bool {
        matches!(KINDS.get(usize::from(self.type_number())), Some(Kind::Indirect))
    }

    /// The type of the elements that it holds. It has no role: the file stores none.
    #[inline]
    pub(crate) fn value_type(self) -> Option<ValueType> {
        match self.kind() {
            Kind::Plain(ty) | Kind::Vector(ty) => Some(ty),
            _ => None,
        }
    }

    /// Whether it can be validated in a few steps, however large it is.
    #[inline]
    pub(crate) fn takes_constant_time(self) -> bool {
        match self.value_type() {
            Some(ty) if ty.scalar().is_numeric() => !self.is_compressed(),
            Some(_) => false,
            None => self.inlined().is_some(),
        }
    }

    #[inline]
    pub(super) fn payload(self) -> u64 {
        self.0 & ((1 << 48) - 1)
    }

    /// The value, if it is inlined. That uses four bytes of the payload at most.
    #[inline]
    pub(super) fn inlined(self) -> Option<u32> {
        (self.0 & Self::INLINED != 0).then_some(self.0 as u32)
    }

    #[inline]
    pub(super) fn is_compressed(self) -> bool {
        self.0 & Self::COMPRESSED != 0
    }
}
