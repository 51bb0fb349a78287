//! Arbitrary names and values.

use arbitrary::{Arbitrary, Unstructured};
use usda_stream::spline::{Extrapolation, Knot, Segment, Spline, Tangent, TangentAlgorithm};
use usda_stream::{
    AssetPath, Dictionary, Element, LayerOffset, ListOp, ListPosition, Numbers, Path, Reference,
    Scalar, Token, Value, ValueType,
};

const TYPES: &str = "bool uchar int uint int64 uint64 half float double timecode duration string \
    token asset pathExpression int2 half3 float3 double4 point3f normal3h color4f texCoord2d quath \
    quatf matrix2d matrix3d matrix4d";

/// What has a meaning somewhere in the grammar.
#[rustfmt::skip]
const HOSTILE: &[&str] = &[
    "\"", "'", "\"\"\"", "\\", "\\x", "@", "@@", "@@@", "\\@@@", "\n", "\r", "\r\n", "\t", "\0",
    "\u{1b}", "\u{85}", "\u{feff}", "\u{2028}", "#", "//", "/*", "*/", "<", ">", "[", "]", "{", "}",
    "(", ")", ";", ",", "=", ":", ".", " ", "`", "4", "f", "é", "名", "🙂", "None", "def", "rel",
];

pub(super) struct Dice<'a> {
    entropy: Unstructured<'a>,
    serial: usize,
    /// Whether the writer may be right to refuse something rolled since this was last reset.
    pub(super) is_risky: bool,
    /// Whether to roll only what a crate file holds, and more of what it stores in ways of its own.
    pub(super) is_for_crate: bool,
}

impl<'a> Dice<'a> {
    pub(super) fn new(entropy: &'a [u8], is_for_crate: bool) -> Self {
        Self { entropy: Unstructured::new(entropy), serial: 0, is_risky: false, is_for_crate }
    }

    pub(super) fn any<T: Arbitrary<'a> + Default>(&mut self) -> T {
        self.entropy.arbitrary().unwrap_or_default()
    }

    /// Always 0 once the entropy has run out, which ends every loop.
    pub(super) fn below(&mut self, end: usize) -> usize {
        self.entropy.int_in_range(0..=end - 1).unwrap_or(0)
    }

    pub(super) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }

    pub(super) fn some<T>(&mut self, most: usize, mut roll: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.below(most + 1)).map(|_| roll(self)).collect()
    }

    fn maybe<T>(&mut self, roll: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.any::<bool>().then(|| roll(self))
    }

    pub(super) fn text(&mut self) -> String {
        let piece = |dice: &mut Self| match dice.below(8) {
            7 => dice.any::<char>().to_string(),
            _ => dice.pick(HOSTILE).into(),
        };
        let text = self.some(6, piece).concat();
        if self.is_for_crate { text.replace('\0', "") } else { text }
    }

    fn identifier(&mut self) -> String {
        self.serial += 1;
        format!("{}_{}", self.pick(&["a", "_", "Größe", "名", "def"]), self.serial)
    }

    /// A name that has not been rolled before, and now and then is illegal.
    pub(super) fn name(&mut self) -> String {
        let is_hostile = self.below(8) == 7;
        self.is_risky |= is_hostile;
        let prefix = if is_hostile { self.text() } else { String::new() };
        prefix + &self.identifier()
    }

    pub(super) fn token(&mut self) -> Token {
        let text = self.text();
        self.is_risky |= text.contains('\0');
        Token::new(&text)
    }

    pub(super) fn asset(&mut self) -> AssetPath {
        let text = self.text();
        let ends_in_escape = text.contains('@') && text.trim_end_matches('@').ends_with('\\');
        self.is_risky |= ends_in_escape || text.contains(char::is_control);
        AssetPath::new(text)
    }

    /// An asset path that is neither empty nor an expression, and has not been rolled before.
    pub(super) fn layer(&mut self) -> AssetPath {
        AssetPath::new(self.identifier() + self.asset().as_str())
    }

    pub(super) fn prim_path(&mut self) -> Path {
        format!("/{}/{}", self.identifier(), self.identifier()).parse().unwrap()
    }

    pub(super) fn target(&mut self) -> Path {
        let prim = self.prim_path();
        if self.any() { prim.property("inputs:a").unwrap() } else { prim }
    }

    pub(super) fn finite(&mut self) -> f64 {
        let number = if self.any() { self.any() } else { f64::from(self.any::<i16>()) / 8.0 };
        if number.is_finite() { number } else { 0.0 }
    }

    pub(super) fn offset(&mut self) -> LayerOffset {
        self.maybe(|dice| LayerOffset::new(dice.finite(), dice.finite())).unwrap_or_default()
    }

    pub(super) fn payload(&mut self) -> Reference {
        let asset = self.maybe(Self::layer).unwrap_or_default();
        let arc = Reference::new(asset.as_str()).with_offset(self.offset());
        if asset.as_str().is_empty() || self.any() { arc.with_path(self.prim_path()) } else { arc }
    }

    pub(super) fn reference(&mut self) -> Reference {
        self.payload().with_custom_data(self.dictionary(1))
    }

    pub(super) fn list_op<T>(&mut self, item: impl Fn(&mut Self) -> T) -> ListOp<T> {
        use ListPosition::{Add, Append, Delete, Explicit, Prepend, Reorder};
        let mut edits = ListOp::new().with(Explicit, self.some(2, &item));
        for _ in 0..self.below(3) {
            let mut items = self.some(2, &item);
            items.push(item(self));
            edits.set(self.pick(&[Prepend, Append, Delete, Add, Reorder]), items);
        }
        edits
    }

    pub(super) fn dictionary(&mut self, depth: usize) -> Dictionary {
        let entry = |dice: &mut Self| {
            let value = if depth > 0 && dice.below(4) == 3 {
                dice.dictionary(depth - 1).into()
            } else {
                // Only the declaration of an attribute keeps a role in a crate file, as in OpenUSD.
                let ty = dice.value_type();
                if dice.is_for_crate && ty.role().is_some() { true.into() } else { dice.value(ty) }
            };
            (dice.text(), value)
        };
        self.some(3, entry).into_iter().collect()
    }

    pub(super) fn value_type(&mut self) -> ValueType {
        let name = self.pick(&TYPES.split(' ').collect::<Vec<_>>());
        ValueType::from_name(&format!("{name}{}", self.pick(&["", "[]"]))).unwrap()
    }

    pub(super) fn value(&mut self, ty: ValueType) -> Value {
        let expression = |dice: &mut Self| dice.pick(&["/A", "/A//B*", "/A - /B", ""]).to_owned();
        match (ty.scalar(), ty.is_array()) {
            (Scalar::String, false) => self.text().into(),
            (Scalar::String, true) => self.some(3, Self::text).into(),
            (Scalar::Token, false) => self.token().into(),
            (Scalar::Token, true) => self.some(3, Self::token).into(),
            (Scalar::Asset, false) => self.asset().into(),
            (Scalar::Asset, true) => self.some(3, Self::asset).into(),
            (Scalar::PathExpression, false) => Value::PathExpression(expression(self)),
            (Scalar::PathExpression, true) => Value::PathExpressions(self.some(3, expression)),
            // These are what a crate file inlines and compresses.
            (Scalar::Int, _) if self.is_for_crate && self.any() => {
                self.numbers(ty, |dice| dice.pick(&[0, 0, 1, -128, 128, 40_000]))
            }
            (Scalar::Half | Scalar::Float, _) if self.is_for_crate && self.any() => {
                let few = self.few_reals();
                self.numbers(ty, |dice| dice.pick(&few) as f32)
            }
            (Scalar::Double, _) if self.is_for_crate && self.any() => {
                let few = self.few_reals();
                self.numbers(ty, |dice| dice.pick(&few))
            }
            (Scalar::Bool, _) => self.numbers(ty, Self::any::<bool>),
            (Scalar::UChar, _) => self.numbers(ty, Self::any::<u8>),
            (Scalar::Int, _) => self.numbers(ty, Self::any::<i32>),
            (Scalar::UInt, _) => self.numbers(ty, Self::any::<u32>),
            (Scalar::Int64, _) => self.numbers(ty, Self::any::<i64>),
            (Scalar::UInt64, _) => self.numbers(ty, Self::any::<u64>),
            (Scalar::Half, _) => self.numbers(ty, |dice| dice.finite() as f32),
            (Scalar::Float, _) => self.numbers(ty, Self::any::<f32>),
            _ => self.numbers(ty, Self::any::<f64>),
        }
    }

    fn few_reals(&mut self) -> [f64; 4] {
        [0.0, 0.0, 1.0, self.pick(&[0.0, -0.0, 0.5, 127.0, 128.0, 2147483648.0, f64::INFINITY])]
    }

    fn numbers<T: Element>(&mut self, ty: ValueType, roll: impl Fn(&mut Self) -> T) -> Value {
        let longest = if self.is_for_crate && ty.width() == 1 { 40 } else { 5 };
        let count = ty.width() * if ty.is_array() { self.below(longest + 1) } else { 1 };
        let components: Vec<T> = (0..count).map(|_| roll(self)).collect();
        Numbers::new(ty, &components).unwrap().into()
    }

    /// A spline of doubles.
    pub(super) fn spline(&mut self) -> Spline {
        let mut spline = Spline::default();
        spline.hermite = self.any();
        spline.pre_extrapolation = self.extrapolation();
        spline.post_extrapolation = self.extrapolation();
        for index in 0..self.below(4) {
            let mut knot = Knot::default();
            (knot.time, knot.value) = (index as f64 - 0.7, self.finite());
            knot.pre_value = self.maybe(Self::finite);
            knot.segment =
                self.pick(&[Segment::None, Segment::Held, Segment::Linear, Segment::Curve]);
            knot.pre_tangent = self.maybe(|dice| dice.tangent(spline.hermite));
            if knot.segment == Segment::Curve {
                knot.post_tangent = self.maybe(|dice| dice.tangent(spline.hermite));
            }
            if self.is_for_crate {
                // The file has both tangents, and gives those back that shape a curve or are not zero.
                let follows_curve =
                    spline.knots.last().is_some_and(|it| it.segment == Segment::Curve);
                let mut roll = |is_used: bool| is_used.then(|| self.tangent(spline.hermite));
                knot.pre_tangent = roll(follows_curve);
                knot.post_tangent = roll(knot.segment == Segment::Curve);
            }
            knot.custom_data = self.dictionary(1);
            spline.knots.push(knot);
        }
        spline
    }

    fn extrapolation(&mut self) -> Extrapolation {
        use Extrapolation::{Held, Linear, None, Oscillate, Repeat, Reset, Sloped};
        let (slope, time) = (self.finite(), self.maybe(Self::finite));
        self.pick(&[Held, None, Linear, Sloped(slope), Repeat(time), Reset(time), Oscillate(time)])
    }

    fn tangent(&mut self, is_hermite: bool) -> Tangent {
        let mut tangent = Tangent::default();
        tangent.width = (!is_hermite).then(|| self.finite().abs());
        tangent.slope = self.finite();
        tangent.algorithm =
            self.maybe(|dice| dice.pick(&[TangentAlgorithm::Custom, TangentAlgorithm::AutoEase]));
        tangent
    }
}
