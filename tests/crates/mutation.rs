//! Damage of the kinds that reach furthest into a crate file.

use arbitrary::{Result, Unstructured};

/// Changes `file` in one way that `choices` pick.
pub(crate) fn mutate(file: &mut [u8], choices: &mut Unstructured<'_>) -> Result<()> {
    let Some(last) = file.len().checked_sub(8) else { return Ok(()) };
    let at = choices.int_in_range(0..=last)?;
    let old = u64::from_le_bytes(file[at..][..8].try_into().unwrap());
    let new = match choices.int_in_range(0..=6)? {
        0 => old & !0xff | u64::from(choices.arbitrary::<u8>()?),
        1 => old ^ 1 << choices.int_in_range(0..=7)?,
        2 => old.wrapping_add_signed(choices.arbitrary::<i8>()?.into()),
        // A count or a distance at the edge of its type.
        3 => (1u64 << choices.int_in_range(0..=63)?).wrapping_sub(choices.int_in_range(0..=1)?),
        4 => u64::from(choices.arbitrary::<u16>()?).wrapping_neg(),
        // The representation of a value of any type, anywhere in the file.
        5 => u64::from(choices.arbitrary::<u16>()?) << 48 | choices.int_in_range(0..=last)? as u64,
        _ => {
            let from = choices.int_in_range(0..=last)?;
            let length = choices.int_in_range(1..=32)?.min(file.len() - at.max(from));
            file.copy_within(from..from + length, at);
            return Ok(());
        }
    };
    file[at..][..8].copy_from_slice(&new.to_le_bytes());
    Ok(())
}
