//! List operations, and the arcs that are in them.

use std::io::{Seek, Write};

use super::super::rep::{Kind, ListItem, ValueRep};
use super::super::value::list_op::{IS_EXPLICIT, LISTS};
use super::{Encoder, put_count};
use crate::error::Result;
use crate::types::{
    AssetPath, Form, LayerOffset, ListOp, Path, Reference, Scalar, Token, ValueType,
};

impl<W: Write + Seek> Encoder<W> {
    /// Stores the asset paths of sublayers, and their offsets.
    pub(crate) fn sublayers(
        &mut self,
        layers: &[(AssetPath, LayerOffset)],
    ) -> Result<[ValueRep; 2]> {
        let strings = const { Kind::Vector(ValueType::known("string").array()) };
        let assets = self.store_with(strings, |this, data| {
            put_count(data, layers.len());
            layers.iter().try_for_each(|(asset, _)| this.put_string(data, asset.as_str()))
        })?;
        let offsets = self.store_with(Kind::LayerOffsets, |_, data| {
            put_count(data, layers.len());
            layers.iter().for_each(|&(_, offset)| put_offset(data, offset));
            Ok(())
        })?;
        Ok([assets, offsets])
    }

    pub(super) fn name_list_op(&mut self, names: &ListOp<Token>, form: Form) -> Result<ValueRep> {
        let (item, ty) = match form {
            Form::List(ty) if ty.scalar() == Scalar::Token => (ListItem::Token, ty),
            _ => (ListItem::String, const { ValueType::known("string") }),
        };
        self.list_op(item, names, |this, data, name| {
            this.text_index(ty, name).map(|index| data.extend(index.to_le_bytes()))
        })
    }

    pub(super) fn integer_list_op(
        &mut self,
        integers: &ListOp<i64>,
        form: Form,
    ) -> Result<ValueRep> {
        let (item, size) = match form {
            Form::List(ty) if ty.scalar() == Scalar::Int => (ListItem::Int, 4),
            Form::List(ty) if ty.scalar() == Scalar::UInt => (ListItem::UInt, 4),
            Form::List(ty) if ty.scalar() == Scalar::UInt64 => (ListItem::UInt64, 8),
            _ => (ListItem::Int64, 8),
        };
        self.list_op(item, integers, |_, data, integer| {
            data.extend(&integer.to_le_bytes()[..size]);
            Ok(())
        })
    }

    pub(super) fn path_list_op(&mut self, paths: &ListOp<Path>) -> Result<ValueRep> {
        self.list_op(ListItem::Path, paths, |this, data, path| this.put_path(data, Some(path)))
    }

    pub(super) fn arc_list_op(&mut self, arcs: &ListOp<Reference>, form: Form) -> Result<ValueRep> {
        let item = if form == Form::Payloads { ListItem::Payload } else { ListItem::Reference };
        self.list_op(item, arcs, |this, data, arc| {
            this.put_string(data, arc.asset())?;
            this.put_path(data, arc.path())?;
            put_offset(data, arc.offset());
            match item {
                ListItem::Reference => this.put_dictionary(data, arc.custom_data()),
                _ => Ok(()),
            }
        })
    }

    /// OpenUSD keeps all that stood between the brackets of an unregistered list as one item.
    pub(super) fn unknown_list_op(&mut self, texts: &ListOp<String>) -> Result<ValueRep> {
        let join = |all: ListOp<_>, (position, items): (_, &[String])| {
            all.with(position, [items.join(", ")])
        };
        let joined = texts.lists().fold(ListOp::new(), join);
        self.list_op(ListItem::Unregistered, &joined, |this, data, text| {
            this.put_unknown(data, text)
        })
    }

    /// Stores a byte that says which lists have items, and then each of those with its count.
    fn list_op<T>(
        &mut self,
        item: ListItem,
        edits: &ListOp<T>,
        put: impl Fn(&mut Self, &mut Vec<u8>, &T) -> Result<()>,
    ) -> Result<ValueRep> {
        self.store_with(Kind::ListOp(item), |this, data| {
            data.push(if edits.is_explicit() { IS_EXPLICIT } else { 0 });
            for (flag, items) in LISTS.map(|(flag, position)| (flag, edits.items(position))) {
                if !items.is_empty() {
                    data[0] |= flag;
                    put_count(data, items.len());
                    items.iter().try_for_each(|item| put(this, data, item))?;
                }
            }
            Ok(())
        })
    }
}

fn put_offset(data: &mut Vec<u8>, offset: LayerOffset) {
    data.extend([offset.offset(), offset.scale()].map(f64::to_le_bytes).as_flattened());
}
