//! Checks the numeric arrays of attributes.

use std::marker::PhantomData;

use crate::decode::array;
use crate::error::Result;
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::ValueType;

pub(super) struct ArrayChecks<'src>(PhantomData<&'src Source>);

impl<'src> ArrayChecks<'src> {
    pub(super) fn new(_: &'src Source) -> Self {
        Self(PhantomData)
    }

    /// Converts every number of the array at the cursor.
    #[inline]
    pub(super) fn verify(&mut self, cursor: &mut Cursor<'src>, ty: ValueType) -> Result<()> {
        array::verify(cursor, ty)
    }
}
