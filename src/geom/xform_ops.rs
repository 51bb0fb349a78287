//! A prim's own transform, from its `xformOpOrder`.

use glam::{DMat4, DVec3};

use super::Transform;
use super::read::Field;
use crate::error::{Result, quote};
use crate::stage::Prim;
use crate::types::TimeCode;

const RESET: &str = "!resetXformStack!";
const INVERT: &str = "!invert!";

/// A transform, and what it is relative to.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pose {
    pub(super) transform: Transform,
    /// Whether it leads straight to world space, past every ancestor.
    pub(super) resets: bool,
}

impl Pose {
    /// The pose of `prim` in its parent.
    pub(super) fn of(prim: Prim<'_>, time: TimeCode) -> Result<Self> {
        Self::with_operations(prim, time, |_, matrix| Ok(matrix))
    }

    /// The same, with the matrix of each operation as `adjust` gives it back.
    pub(super) fn with_operations(
        prim: Prim<'_>,
        time: TimeCode,
        adjust: impl Fn(&Field<'_>, DMat4) -> Result<DMat4>,
    ) -> Result<Self> {
        let order = match prim.is_a("Xformable") {
            true => Field::of(prim, "xformOpOrder", TimeCode::DEFAULT)?,
            false => None,
        };
        let Some(order) = order else { return Ok(Self::default()) };
        let names = order.to_tokens()?;
        let reset = names.iter().rposition(|name| *name == RESET);
        let mut names = names[reset.map_or(0, |at| at + 1)..].iter().rev().peekable();
        let mut matrix = DMat4::IDENTITY;
        while let Some(name) = names.next() {
            let (name, is_inverse) = parse(name);
            // A pair cancels even where the operation has no inverse.
            if names.next_if(|next| parse(next) == (name, !is_inverse)).is_none()
                && let Some(field) = Field::of(prim, name, time)?
            {
                matrix = adjust(&field, operation(name, &field, is_inverse)?)? * matrix;
            }
        }
        Ok(Self { transform: Transform(matrix), resets: reset.is_some() })
    }

    /// This pose in whatever `parent` is relative to.
    pub(super) fn within(self, parent: &Self) -> Self {
        if self.resets {
            return self;
        }
        Self { transform: self.transform.then(&parent.transform), resets: parent.resets }
    }
}

/// The attribute that an entry of `xformOpOrder` names, and whether it asks for the inverse.
fn parse(entry: &str) -> (&str, bool) {
    entry.strip_prefix(INVERT).map_or((entry, false), |name| (name, true))
}

fn operation(name: &str, field: &Field<'_>, is_inverse: bool) -> Result<DMat4> {
    let kind = name.strip_prefix("xformOp:").and_then(|rest| rest.split(':').next());
    let kind = kind.unwrap_or_default();
    let (verb, letters) = kind.split_at(kind.find(['X', 'Y', 'Z']).unwrap_or(kind.len()));
    let axis = |letter: u8| DVec3::AXES[usize::from(letter - b'X')];
    let turn = |letter, degrees: f64| DMat4::from_axis_angle(axis(letter), degrees.to_radians());
    let matrix = match (verb, letters.as_bytes()) {
        ("translate", []) => DMat4::from_translation(field.doubles()?.into()),
        ("translate", &[letter @ b'X'..=b'Z']) => {
            DMat4::from_translation(axis(letter) * field.double()?)
        }
        ("scale", []) => DMat4::from_scale(field.doubles()?.into()),
        ("scale", &[letter @ b'X'..=b'Z']) => {
            // OpenUSD inverts a single-axis scale by negating it, and files are made to look right there.
            let factor = if is_inverse { -field.double()? } else { field.double()? };
            return Ok(DMat4::from_scale(DVec3::ONE - axis(letter) + axis(letter) * factor));
        }
        ("rotate", &[letter @ b'X'..=b'Z']) => turn(letter, field.double()?),
        ("rotate", order @ (b"XYZ" | b"XZY" | b"YXZ" | b"YZX" | b"ZXY" | b"ZYX")) => {
            let degrees = DVec3::from(field.doubles()?);
            let turns =
                order.iter().map(|&letter| turn(letter, degrees[usize::from(letter - b'X')]));
            turns.rev().product()
        }
        ("orient", []) => orient(field.doubles()?),
        ("transform", []) => DMat4::from_cols_array(&field.doubles()?),
        _ => return Err(field.error(format!("{} is not a transform operation", quote(name)))),
    };
    if !is_inverse {
        return Ok(matrix);
    }
    let inverse = Transform(matrix).inverse().map(|inverse| inverse.0);
    inverse.ok_or_else(|| field.error("this operation flattens space, so it has no inverse"))
}

/// OpenUSD takes the angle from the real part alone, which shows when the length is not 1.
fn orient([real, x, y, z]: [f64; 4]) -> DMat4 {
    let axis = DVec3::new(x, y, z);
    if axis.length() <= 1e-10 {
        return DMat4::IDENTITY;
    }
    DMat4::from_axis_angle(axis / axis.length(), 2.0 * real.clamp(-1.0, 1.0).acos())
}
