//! How a spec was before an editor changed it, for whoever saves only the difference.

use super::super::index::{SampleRun, SpecData, SpecId, Statement, Stored, widen};
use super::super::{Backing, Layer, Spec};
use super::Declared;
use crate::source::Source;
use crate::types::Token;

/// A spec as its layer had it before any change.
#[derive(Clone, Copy)]
pub(crate) struct Unedited<'a> {
    now: Spec<'a>,
    data: &'a SpecData,
    samples: Option<&'a SampleRun>,
}

impl Layer {
    /// The text that it was read from.
    pub(crate) fn source(&self) -> Option<&Source> {
        if let Backing::Text { source, .. } = &self.backing { Some(source) } else { None }
    }

    /// A function to call with each spec whose text is about to be read. It gives back the mapped
    /// pages of those before.
    pub(crate) fn trail(&self) -> impl FnMut(Spec<'_>) + use<> {
        let mut trail = self.source().map(Source::trail);
        move |spec| {
            if let Some((trail, start)) = trail.as_mut().zip(spec.text_start()) {
                trail.go_to(start);
            }
        }
    }

    /// The specs that it had from the start and that differ now, in no order. Some may be in a
    /// spec that has been removed.
    pub(crate) fn changed_specs(&self) -> impl Iterator<Item = Spec<'_>> {
        let touched = self.index.edits.iter().flat_map(|edits| edits.originals.keys());
        touched.map(|&id| self.by_id(id)).filter(|spec| spec.unedited().differs())
    }
}

impl<'a> Spec<'a> {
    /// For a spec that an editor has added, this is the spec as it is.
    pub(crate) fn unedited(self) -> Unedited<'a> {
        let index = &self.layer.index;
        match index.edits.as_ref().and_then(|edits| edits.originals.get(&self.id)) {
            Some(it) => Unedited { now: self, data: &it.data, samples: it.samples.as_ref() },
            None => Unedited { now: self, data: &index[self.id], samples: self.sample_run() },
        }
    }

    fn sample_run(self) -> Option<&'a SampleRun> {
        let index = &self.layer.index;
        index[self.id].has_samples.then(|| index.sampled.get(&self.id))?
    }
}

impl<'a> Unedited<'a> {
    pub(crate) fn name(self) -> &'a Token {
        self.now.layer.index.names.token(self.data.name)
    }

    pub(crate) fn parent(self) -> Spec<'a> {
        self.now.layer.by_id(self.data.parent)
    }

    pub(crate) fn declared(self) -> Declared<'a> {
        self.now.layer.index.declaration(self.data)
    }

    pub(crate) fn members(self) -> impl Iterator<Item = Spec<'a>> {
        self.children().iter().map(move |&id| self.now.layer.by_id(id))
    }

    fn children(self) -> &'a [SpecId] {
        &self.now.layer.index.children[widen(&self.data.children)]
    }

    /// Whether the spec has changed in any way, its members' own changes aside.
    pub(crate) fn differs(self) -> bool {
        let (index, id) = (&self.now.layer.index, self.now.id);
        let (old, new) = (self.data, &index[id]);
        !std::ptr::eq(old, new)
            && ((old.name, old.parent, &old.statements) != (new.name, new.parent, &new.statements)
                || self.declared() != self.now.declared()
                || self.children() != index.children(id)
                || self.has_other_samples())
    }

    pub(crate) fn has_same_type(self) -> bool {
        self.data.type_name == self.now.layer.index[self.now.id].type_name
    }

    pub(crate) fn has_other_samples(self) -> bool {
        self.samples != self.now.sample_run()
    }

    /// The names of the fields that have been set or cleared in a layer of text.
    pub(crate) fn changed_fields(self) -> Vec<&'a str> {
        let index = &self.now.layer.index;
        let fields = |all: &'a [Statement]| all.chunk_by(|left, right| left.field == right.field);
        let (old, new) = (widen(&self.data.statements), index.statements(self.now.id));
        let cleared = fields(&index.statements[old]).map(|own| index.names.token(own[0].field));
        let cleared = cleared.filter(|name| self.now.field(name).is_none());
        // Setting a field replaces all its statements by values that the layer owns.
        let set = fields(new).filter(|own| !matches!(own[0].value, Stored::Text { .. }));
        cleared.chain(set.map(|own| index.names.token(own[0].field))).map(Token::as_str).collect()
    }
}
