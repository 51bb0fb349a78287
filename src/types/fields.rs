//! The metadata that OpenUSD registers: which specs may have each field, and what its value is.

use super::{SpecKind, ValueType, is_reserved};

/// The grammar of a value, and so what it decodes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// The default of an attribute: also a block, an array edit or a path.
    Attribute(ValueType),
    /// A time sample: the same, but for `AnimationBlock`.
    Sample(ValueType),
    /// Either, of a type that is not registered.
    UnknownAttribute,
    /// Metadata of the type. OpenUSD lets a dictionary or a path stand in its place.
    Typed(ValueType),
    Dictionary,
    /// A dictionary of variant names.
    Selections,
    /// `{"from": "to"}`.
    Substitutions,
    /// A bare word.
    Word(Words),
    /// One quoted name, or a list of them.
    Order,
    /// The same, as the items of a list operation.
    VariantSets,
    /// `None` or an array, as the items of a list operation.
    List(ValueType),
    Paths(PathUse),
    References,
    Payloads,
    SubLayers,
    Relocates,
    Spline(ValueType),
    /// Metadata that is not registered: a dictionary, or any nest of lists and tuples.
    Unknown,
}

impl Form {
    /// The form of the default of an attribute whose type is `ty`, if that is a registered one.
    #[inline]
    pub(crate) fn of_default(ty: Option<ValueType>) -> Self {
        ty.map_or(Self::UnknownAttribute, Self::Attribute)
    }

    /// The same for its time samples.
    #[inline]
    pub(crate) fn of_sample(ty: Option<ValueType>) -> Self {
        ty.map_or(Self::UnknownAttribute, Self::Sample)
    }

    /// Whether this is the form of an attribute's default or of a time sample.
    #[inline]
    pub(crate) fn is_of_attribute(self) -> bool {
        matches!(self, Self::Attribute(_) | Self::Sample(_) | Self::UnknownAttribute)
    }

    /// The field of a property that a statement of this form sets, unless that is the default.
    #[inline]
    pub(crate) fn property_field(self) -> Option<&'static str> {
        match self {
            Self::Spline(_) => Some("spline"),
            Self::Paths(PathUse::Connection) => Some("connectionPaths"),
            Self::Paths(PathUse::Target) => Some("targetPaths"),
            _ => None,
        }
    }

    /// The declared type of the value.
    pub(crate) fn value_type(self) -> Option<ValueType> {
        match self {
            Self::Attribute(ty) | Self::Sample(ty) | Self::Typed(ty) => Some(ty),
            _ => None,
        }
    }

    /// Whether composition has to follow it: arcs, and the names of variant sets.
    #[inline]
    pub(crate) fn is_arc(self) -> bool {
        matches!(
            self,
            Self::References | Self::Payloads | Self::Paths(PathUse::Class) | Self::VariantSets
        )
    }

    /// Whether `prepend` and its kin apply.
    pub(crate) fn is_list_op(self) -> bool {
        matches!(
            self,
            Self::VariantSets | Self::List(_) | Self::Paths(_) | Self::References | Self::Payloads
        )
    }
}

/// Which bare words a field takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Words {
    Permission,
    Unit,
    Specifier,
    /// Any identifier, or nothing.
    Function,
}

/// What a list of paths is for, which decides the paths that it may hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PathUse {
    /// `inherits` and `specializes`.
    Class,
    Target,
    Connection,
}

/// What a metadata keyword means on one kind of spec.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    /// A field, under OpenUSD's name for it.
    Registered(&'static str, Form),
    Unregistered,
    /// A reserved word, or a field that only other syntax can set.
    Forbidden,
}

const LAYER: u8 = 1;
const PRIM_ONLY: u8 = 2;
const VARIANT: u8 = 4;
const ATTRIBUTE: u8 = 8;
const RELATIONSHIP: u8 = 16;
const PRIM: u8 = PRIM_ONLY | VARIANT;
const PROPERTY: u8 = ATTRIBUTE | RELATIONSHIP;
const OBJECT: u8 = PRIM | PROPERTY;

const ASSET: Form = Form::Typed(ValueType::known("asset"));
const ASSETS: Form = Form::Typed(ValueType::known("asset").array());
const BOOL: Form = Form::Typed(ValueType::known("bool"));
const DOUBLE: Form = Form::Typed(ValueType::known("double"));
const FLOAT: Form = Form::Typed(ValueType::known("float"));
const INT: Form = Form::Typed(ValueType::known("int"));
const INT64: Form = Form::Typed(ValueType::known("int64"));
const INT64_LIST: Form = Form::List(ValueType::known("int64").array());
pub(crate) const STRING: Form = Form::Typed(ValueType::known("string"));
const STRINGS: Form = Form::Typed(ValueType::known("string").array());
const STRING_LIST: Form = Form::List(ValueType::known("string").array());
pub(crate) const TOKEN: Form = Form::Typed(ValueType::known("token"));
const TOKENS: Form = Form::Typed(ValueType::known("token").array());
const TOKEN_LIST: Form = Form::List(ValueType::known("token").array());

macro_rules! fields {
    ($($keyword:literal $(as $field:literal)?: $form:expr, $owners:expr;)*) => {
        fn registered(keyword: &str) -> Option<(&'static str, Form, u8)> {
            match keyword {
                $($keyword => Some(([$($field,)? $keyword][0], $form, $owners)),)*
                _ => None,
            }
        }

        /// OpenUSD's name for each field.
        pub(crate) const FIELD_NAMES: &[&str] = &[$([$($field,)? $keyword][0]),*];

        /// The keyword that sets `field`.
        pub(crate) fn keyword_of(field: &str) -> &str {
            match field {
                $($($field => $keyword,)?)*
                _ => field,
            }
        }
    };
}

fields! {
    "active": BOOL, PRIM;
    "allowedTokens": TOKENS, ATTRIBUTE;
    "apiSchemas": TOKEN_LIST, PRIM;
    "arraySizeConstraint": INT64, ATTRIBUTE;
    "assetInfo": Form::Dictionary, OBJECT;
    "bindMaterialAs": TOKEN, RELATIONSHIP;
    "clips": Form::Dictionary, PRIM;
    "clipSets": STRING_LIST, PRIM;
    "colorConfiguration": ASSET, LAYER;
    "colorManagementSystem": TOKEN, LAYER;
    "colorSpace": TOKEN, ATTRIBUTE;
    "connectability": TOKEN, ATTRIBUTE;
    "constraintTargetIdentifier": TOKEN, ATTRIBUTE;
    "customData": Form::Dictionary, OBJECT;
    "customLayerData": Form::Dictionary, LAYER;
    "defaultPrim": TOKEN, LAYER;
    "displayGroup": STRING, PROPERTY;
    "displayGroupOrder": STRINGS, PRIM;
    "displayName": STRING, OBJECT;
    "displayUnit": Form::Word(Words::Unit), ATTRIBUTE;
    "doc" as "documentation": STRING, LAYER | OBJECT;
    "documentation": STRING, LAYER | OBJECT;
    "elementSize": INT, ATTRIBUTE;
    "endFrame": DOUBLE, LAYER;
    "endTimeCode": DOUBLE, LAYER;
    "expressionVariables": Form::Dictionary, LAYER;
    "fallbackPrimTypes": Form::Dictionary, LAYER;
    "framePrecision": INT, LAYER;
    "framesPerSecond": DOUBLE, LAYER | VARIANT;
    "hasOwnedSubLayers": BOOL, LAYER;
    "hidden": BOOL, OBJECT;
    "inactiveIds": INT64_LIST, PRIM;
    "inherits" as "inheritPaths": Form::Paths(PathUse::Class), PRIM;
    "instanceable": BOOL, PRIM;
    "interpolation": TOKEN, ATTRIBUTE;
    "kilogramsPerUnit": DOUBLE, LAYER;
    "kind": TOKEN, PRIM;
    "limits": Form::Dictionary, ATTRIBUTE;
    "metersPerUnit": DOUBLE, LAYER;
    "noLoadHint": BOOL, RELATIONSHIP;
    "outputName": TOKEN, RELATIONSHIP;
    "owner": STRING, LAYER;
    "payload": Form::Payloads, PRIM;
    "payloadAssetDependencies": ASSETS, PRIM;
    "permission": Form::Word(Words::Permission), OBJECT;
    "prefix": STRING, OBJECT;
    "prefixSubstitutions": Form::Substitutions, PRIM;
    "references": Form::References, PRIM;
    "relocates" as "layerRelocates": Form::Relocates, LAYER;
    "renderSettingsPrimPath": STRING, LAYER;
    "renderType": TOKEN, PROPERTY;
    "sdrMetadata": Form::Dictionary, PRIM | ATTRIBUTE;
    "sessionOwner": STRING, LAYER;
    "specializes": Form::Paths(PathUse::Class), PRIM;
    "specifier": Form::Word(Words::Specifier), VARIANT;
    "startFrame": DOUBLE, LAYER;
    "startTimeCode": DOUBLE, LAYER;
    "subLayers": Form::SubLayers, LAYER;
    "suffix": STRING, OBJECT;
    "suffixSubstitutions": Form::Substitutions, PRIM;
    "symmetricPeer": STRING, OBJECT;
    "symmetryArguments": Form::Dictionary, OBJECT;
    "symmetryFunction": Form::Word(Words::Function), OBJECT;
    "timeCodesPerSecond": DOUBLE, LAYER | VARIANT;
    "typeName": TOKEN, PRIM;
    "uiHints": Form::Dictionary, OBJECT;
    "unauthoredValuesIndex": INT, ATTRIBUTE;
    "upAxis": TOKEN, LAYER;
    "variants" as "variantSelection": Form::Selections, PRIM;
    "variantSets" as "variantSetNames": Form::VariantSets, PRIM;
    "weight": FLOAT, ATTRIBUTE;
}

impl ValueType {
    /// The type of a registered metadata field, such as `double` for `framesPerSecond`. `None` for
    /// any other name, and for a field that holds a dictionary, a list operation or a bare word.
    pub fn of_metadata(name: &str) -> Option<Self> {
        registered(name)?.1.value_type()
    }
}

/// The kinds of spec on which `name` is a field that only other syntax can set.
fn structural(name: &str) -> u8 {
    match name {
        "comment" => LAYER | OBJECT,
        "primChildren" | "primOrder" => LAYER | PRIM,
        "layerRelocates" | "subLayerOffsets" => LAYER,
        "inheritPaths" | "propertyOrder" | "specifier" | "variantSelection" | "variantSetNames"
        | "variantSetChildren" => PRIM,
        "connectionPaths" | "connectionChildren" | "typeName" => ATTRIBUTE,
        "targetPaths" | "targetChildren" => RELATIONSHIP,
        "variability" => PROPERTY,
        _ => 0,
    }
}

/// What `keyword` means in the metadata of an `owner`.
#[inline]
pub(crate) fn meaning(keyword: &str, owner: SpecKind) -> Meaning {
    let kind = match owner {
        SpecKind::Layer => LAYER,
        SpecKind::Prim => PRIM_ONLY,
        SpecKind::Variant | SpecKind::VariantSet => VARIANT,
        SpecKind::Attribute => ATTRIBUTE,
        SpecKind::Relationship => RELATIONSHIP,
    };
    match registered(keyword) {
        Some((field, form, owners)) if owners & kind != 0 => Meaning::Registered(field, form),
        _ if is_reserved(keyword) || structural(keyword) & kind != 0 => Meaning::Forbidden,
        _ => Meaning::Unregistered,
    }
}
