//! An owned value of any type.

use super::{
    AssetPath, Dictionary, Element, LayerOffset, ListOp, Numbers, Path, Reference, Specifier,
    Spline, Token, ValueType,
};

/// An owned value, for callers who do not know its type in advance.
///
/// ```
/// use usda_stream::Value;
///
/// let value = Value::from([1.0f32, 2.0, 3.0]);
/// assert_eq!(value.value_type().unwrap().name(), "float3");
/// assert_eq!(value.get::<[f32; 3]>(), Some([1.0, 2.0, 3.0]));
/// assert_eq!(value.get::<f64>(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// `None`: hides every weaker value.
    Block,
    /// `AnimationBlock`: hides weaker time samples and splines, but not defaults.
    AnimationBlock,
    /// A `bool`, a number, a tuple or a matrix, or an array of them.
    Numbers(Numbers),
    /// A `string`.
    String(String),
    /// A `string[]`.
    Strings(Vec<String>),
    /// A `token`, or the bare word of a field such as `permission`.
    Token(Token),
    /// A `token[]`, or the names of a `reorder` statement.
    Tokens(Vec<Token>),
    /// An `asset`.
    Asset(AssetPath),
    /// An `asset[]`.
    Assets(Vec<AssetPath>),
    /// A `pathExpression`, spelled as OpenUSD spells it.
    PathExpression(String),
    /// A `pathExpression[]`.
    PathExpressions(Vec<String>),
    /// A scene path where a value was expected, which old files have. `<>` is `None`.
    Path(Option<Path>),
    /// A dictionary, or the variant selections of a prim.
    Dictionary(Dictionary),
    /// The specifier of a variant.
    Specifier(Specifier),
    /// Edits to a list of names, such as `apiSchemas` or `variantSets`.
    TokenListOp(Box<ListOp<Token>>),
    /// Edits to a list of integers, such as `inactiveIds`.
    IntListOp(Box<ListOp<i64>>),
    /// Edits to targets, connections, inherits or specializes.
    PathListOp(Box<ListOp<Path>>),
    /// Edits to references or payloads.
    ReferenceListOp(Box<ListOp<Reference>>),
    /// Edits to a list of metadata that is not registered. Each item is its text.
    UnknownListOp(Box<ListOp<String>>),
    /// The sublayers of a layer with their offsets, strongest first.
    SubLayers(Vec<(AssetPath, LayerOffset)>),
    /// Prims to move, and where to; `None` removes one.
    Relocates(Vec<(Path, Option<Path>)>),
    /// An animation curve.
    Spline(Box<Spline>),
    /// Changes to a weaker array: the text from `edit` to `]`, which
    /// [`ArrayEdit::parse`](super::ArrayEdit::parse) reads.
    ArrayEdit(String),
    /// The text of a value whose type is not registered.
    Unknown(String),
}

impl Value {
    /// The type that an attribute with this value would be declared with.
    pub fn value_type(&self) -> Option<ValueType> {
        let name = match self {
            Self::Numbers(numbers) => return Some(numbers.value_type()),
            Self::String(_) => "string",
            Self::Strings(_) => "string[]",
            Self::Token(_) => "token",
            Self::Tokens(_) => "token[]",
            Self::Asset(_) => "asset",
            Self::Assets(_) => "asset[]",
            Self::PathExpression(_) => "pathExpression",
            Self::PathExpressions(_) => "pathExpression[]",
            _ => return None,
        };
        ValueType::from_name(name)
    }

    /// The number, tuple or matrix, if this is exactly one `T`.
    pub fn get<T: Element>(&self) -> Option<T> {
        match (self, self.as_slice()?) {
            (Self::Numbers(numbers), &[element]) if !numbers.value_type().is_array() => {
                Some(element)
            }
            _ => None,
        }
    }

    /// The numbers, if `T` fits them.
    pub fn as_slice<T: Element>(&self) -> Option<&[T]> {
        match self {
            Self::Numbers(numbers) => numbers.as_slice(),
            _ => None,
        }
    }

    /// Gives up the numbers with no copy.
    ///
    /// ```
    /// use usda_stream::{Numbers, Value, ValueType};
    ///
    /// let ty = ValueType::from_name("float2[]").unwrap();
    /// let value = Value::from(Numbers::from_vec(ty, vec![1.0f32, 2.0, 3.0, 4.0])?);
    /// let value = value.into_vec::<f64>().unwrap_err();
    /// assert_eq!(value.into_vec::<[f32; 2]>().unwrap(), [[1.0, 2.0], [3.0, 4.0]]);
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// The value comes back if it is not numbers that fit `T`.
    pub fn into_vec<T: Element>(self) -> Result<Vec<T>, Self> {
        match self {
            Self::Numbers(numbers) => numbers.into_vec().map_err(Self::Numbers),
            other => Err(other),
        }
    }

    /// The text of a string, a token, an asset path or a path expression.
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) | Self::PathExpression(text) => Some(text),
            Self::Token(token) => Some(token),
            Self::Asset(asset) => Some(asset.as_str()),
            _ => None,
        }
    }

    /// Each text of an array of what [`as_str`](Self::as_str) takes, or the one of a single value.
    pub(crate) fn texts(&self) -> Option<impl Iterator<Item = &str>> {
        let (strings, tokens, assets): (&[String], &[Token], &[AssetPath]) = match self {
            Self::Strings(all) | Self::PathExpressions(all) => (all, &[], &[]),
            Self::Tokens(all) => (&[], all, &[]),
            Self::Assets(all) => (&[], &[], all),
            single => single.as_str().map(|_| Default::default())?,
        };
        let all = strings.iter().map(String::as_str).chain(tokens.iter().map(Token::as_str));
        Some(all.chain(assets.iter().map(AssetPath::as_str)).chain(self.as_str()))
    }

    /// The dictionary, if this is one.
    pub fn as_dictionary(&self) -> Option<&Dictionary> {
        match self {
            Self::Dictionary(dictionary) => Some(dictionary),
            _ => None,
        }
    }
}

macro_rules! from_numbers {
    ($($rust:ty: $name:literal),* $(,)?) => {$(
        impl From<$rust> for Value {
            fn from(element: $rust) -> Self {
                let components = super::Layout::flatten(&[element]).to_vec();
                Self::Numbers(Numbers::from_components(const { ValueType::known($name) }, components))
            }
        }
    )*};
}

from_numbers! {
    bool: "bool", u8: "uchar", u32: "uint", i64: "int64", u64: "uint64",
    i32: "int", [i32; 2]: "int2", [i32; 3]: "int3", [i32; 4]: "int4",
    f32: "float", [f32; 2]: "float2", [f32; 3]: "float3", [f32; 4]: "float4",
    f64: "double", [f64; 2]: "double2", [f64; 3]: "double3", [f64; 4]: "double4",
    [[f64; 2]; 2]: "matrix2d", [[f64; 3]; 3]: "matrix3d", [[f64; 4]; 4]: "matrix4d",
}

macro_rules! from_variants {
    ($($rust:ty: $variant:ident),* $(,)?) => {$(
        impl From<$rust> for Value {
            fn from(value: $rust) -> Self {
                Self::$variant(value.into())
            }
        }
    )*};
}

from_variants! {
    Numbers: Numbers, &str: String, String: String, Vec<String>: Strings,
    Token: Token, Vec<Token>: Tokens, AssetPath: Asset, Vec<AssetPath>: Assets,
    Dictionary: Dictionary, Specifier: Specifier, Spline: Spline,
    ListOp<Token>: TokenListOp, ListOp<i64>: IntListOp,
    ListOp<Path>: PathListOp, ListOp<Reference>: ReferenceListOp,
}
