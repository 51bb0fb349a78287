//! The editor of one layer: the rules of each change, over a [`Draft`] that applies it.

mod entries;
mod fields;
mod given;
mod history;
mod lists;
mod lookup;
mod namespace;
mod paths;
mod samples;
mod save;
mod specs;
mod statements;
mod variant_names;
mod write;

use std::fmt;
use std::sync::Arc;

pub use self::history::Change;
use self::history::History;
use self::save::Storage;
pub use self::save::{SaveFormat, save_all};
use crate::layer::Draft;
#[cfg(doc)]
use crate::{ErrorKind, Spec};
use crate::{Layer, LayerBuilder};

/// Holds changes over a [`Layer`] of text, of a crate file or of nothing. It decodes no value that
/// it is not asked to change, and text keeps every byte that was not edited.
///
/// ```
/// use usda_stream::edit::LayerEditor;
/// use usda_stream::{Layer, Source};
///
/// let text = "#usda 1.0\ndef Sphere 'Ball' {\n\tdouble radius = 1.0  # metres\n}\n";
/// let mut editor = LayerEditor::new(Layer::new(Source::from(text))?);
/// editor.set_value(&"/Ball.radius".parse()?, 2.5)?;
/// assert_eq!(editor.to_text()?, text.replace("1.0  #", "2.5  #"));
///
/// editor.undo();
/// assert_eq!(editor.to_text()?, text);
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// Paths are absolute, and may lead into variants: `/Ball{size=big}.radius`. That of a variant set
/// is `/Ball{size=}`. To read what the layer says now, use the [`Spec`]s of [`layer`](Self::layer).
///
/// # Errors
///
/// A change that is refused changes nothing.
///
/// | Kind | When |
/// | --- | --- |
/// | [`ErrorKind::Usage`] | There is no such spec, or the change is not one for its kind of spec |
/// | [`ErrorKind::Invalid`] | A name is illegal or taken, or a value breaks a rule of [`check`](crate::check) |
/// | [`ErrorKind::Type`], [`ErrorKind::Value`] | A value does not fit its attribute or its field |
/// | [`ErrorKind::Limit`] | Specs would nest deeper than the default [`Limits`](crate::Limits) |
pub struct LayerEditor {
    draft: Draft,
    history: History,
    storage: Storage,
}

impl LayerEditor {
    /// An editor with no changes over `layer`, which may be shared.
    pub fn new(layer: impl Into<Arc<Layer>>) -> Self {
        Self {
            draft: Draft::new(layer.into()),
            history: History::default(),
            storage: Storage::default(),
        }
    }

    /// An editor of a layer with nothing in it. Errors call the layer `name`.
    pub fn empty(name: &str) -> Self {
        Self::new(LayerBuilder::new(name).finish().expect("a new builder has nothing open"))
    }

    /// The layer with the changes so far.
    pub fn layer(&self) -> &Layer {
        self.draft.layer()
    }

    /// The same, to keep or to send to other threads. Later changes do not show in it.
    ///
    /// It costs nothing to take. The next change then copies the index of specs, though no value,
    /// unless the snapshot has been dropped.
    pub fn snapshot(&self) -> Arc<Layer> {
        self.draft.layer().clone()
    }
}

impl fmt::Debug for LayerEditor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("LayerEditor");
        fields.field("name", &self.layer().name()).field("changes", &self.changes().len());
        fields.finish_non_exhaustive()
    }
}
