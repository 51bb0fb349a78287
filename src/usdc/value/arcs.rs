//! References, payloads, sublayers and relocates.

use super::super::cursor::{Cursor, damaged};
use super::super::rep::{Kind, ValueRep};
use super::super::version::Version;
use super::Decoder;
use crate::error::Result;
use crate::types::{AssetPath, LayerOffset, ListOp, ListPosition, Path, Reference, Value};

impl<'a> Decoder<'a> {
    pub(super) fn reference(&mut self, cursor: &mut Cursor<'a>) -> Result<Reference> {
        let arc = self.asset_and_prim(cursor)?.with_offset(layer_offset(cursor)?);
        Ok(arc.with_custom_data(self.dictionary(cursor)?))
    }

    pub(super) fn payload(&mut self, cursor: &mut Cursor<'_>) -> Result<Reference> {
        let arc = self.asset_and_prim(cursor)?;
        match self.file.version() >= Version::PAYLOAD_OFFSETS {
            true => Ok(arc.with_offset(layer_offset(cursor)?)),
            false => Ok(arc),
        }
    }

    /// The one payload of an old file as a list. There, no asset meant no payload.
    pub(super) fn single_payload(&mut self, mut cursor: Cursor<'_>) -> Result<ListOp<Reference>> {
        let payload = Some(self.payload(&mut cursor)?).filter(|arc| !arc.asset().is_empty());
        Ok(ListOp::new().with(ListPosition::Explicit, Vec::from_iter(payload)))
    }

    fn asset_and_prim(&mut self, cursor: &mut Cursor<'_>) -> Result<Reference> {
        let arc = Reference::new(self.string(cursor)?);
        Ok(self.path(cursor)?.into_iter().fold(arc, Reference::with_path))
    }

    /// A sublayer that `offsets` do not reach has none.
    pub(super) fn sublayers(
        &mut self,
        assets: ValueRep,
        offsets: Option<ValueRep>,
    ) -> Result<Value> {
        // Removing the last sublayer leaves only an empty list of offsets behind.
        if assets.kind() == Kind::LayerOffsets {
            return Ok(Value::SubLayers(Vec::new()));
        }
        let Value::Strings(assets) = self.value(assets)? else {
            return Err(damaged("its sublayers are not a list of strings"));
        };
        let offsets = match offsets {
            None => Vec::new(),
            Some(offsets) if offsets.kind() == Kind::LayerOffsets => {
                let mut cursor = self.file.data(offsets)?;
                (0..cursor.count(16)?).map(|_| layer_offset(&mut cursor)).collect::<Result<_>>()?
            }
            Some(_) => return Err(damaged("the offsets of its sublayers are something else")),
        };
        let offsets = offsets.into_iter().chain(std::iter::repeat(LayerOffset::default()));
        Ok(Value::SubLayers(assets.into_iter().map(AssetPath::new).zip(offsets).collect()))
    }

    /// Reads a count, and that many paths to move from and to.
    pub(super) fn relocates(
        &mut self,
        mut cursor: Cursor<'_>,
    ) -> Result<Vec<(Path, Option<Path>)>> {
        let count = cursor.count(8)?;
        let mut relocate = || {
            let from =
                self.path(&mut cursor)?.ok_or_else(|| damaged("a relocate has no source"))?;
            Ok((from, self.path(&mut cursor)?))
        };
        (0..count).map(|_| relocate()).collect()
    }
}

fn layer_offset(cursor: &mut Cursor<'_>) -> Result<LayerOffset> {
    Ok(LayerOffset::new(cursor.f64()?, cursor.f64()?))
}
