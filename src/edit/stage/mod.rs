//! The editor of a stage: one [`LayerEditor`](super::LayerEditor) for each layer that is edited,
//! and what it takes to know the scene that they compose.
//!
//! | Module | Job |
//! | --- | --- |
//! | `layers` | The open layers, and the overlay through which composition sees them |
//! | `effect` | Which changes of a layer reshape the stage |
//! | `history` | Groups, undo and redo, over all layers |
//! | `composed` | What is at a path now, without composing the stage |
//! | `target` | Edit targets, and their maps of paths and times |
//! | `author` | The calls that write opinions |
//! | `namespace` | Moving and renaming, with all that has to follow |
//! | `snapshot` | A new stage, and the paths that have changed |
//! | `save` | New files, and saving the layers that have changed |

mod author;
mod composed;
mod effect;
mod history;
mod layers;
mod namespace;
mod save;
mod snapshot;
mod target;

use std::fmt;
use std::sync::Arc;

pub use self::author::ListEnd;
use self::composed::Lookup;
use self::history::History;
use self::layers::Layers;
pub use self::snapshot::Snapshot;
use self::snapshot::UsersByLayer;
pub use self::target::EditTarget;
use crate::compose::View;
use crate::stage::{Stage, StageOptions};
use crate::{Error, ErrorKind, Result};

/// Changes a composed scene, as OpenUSD's `UsdStage` does. Paths and times are those of the stage,
/// and each opinion goes to the [`EditTarget`], which at first is the root layer.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::edit::StageEditor;
/// use usda_stream::stage::Stage;
///
/// let mut editor = StageEditor::new(&Stage::new(Source::from("#usda 1.0\n"))?);
/// let radius = "/World/Ball.radius".parse()?;
/// editor.define_prim(&"/World/Ball".parse()?, Some("Sphere"))?;
/// editor.set_value(&radius, 2.5)?;
///
/// let stage = editor.snapshot()?.into_stage();
/// assert_eq!(stage.attribute(&radius).unwrap().get::<f64>(0.0)?, Some(2.5));
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// A call that is refused changes nothing. Its error is one of a
/// [`LayerEditor`](super::LayerEditor), or else [`ErrorKind::Usage`]: there is no such prim or
/// property, it is in a prototype, or the edit target does not lead to it. A prim in an instance can
/// be edited only through an arc or a variant.
pub struct StageEditor {
    /// Without the session layer and the overlay, which `layers` has.
    options: StageOptions,
    layers: Layers,
    target: EditTarget,
    history: History,
    lookup: Lookup,
    /// The composition of the last snapshot. It has no revisions, which would make the next change
    /// of a value copy the index of its layer.
    composed: View,
    /// Those of `composed`.
    users: UsersByLayer,
}

impl StageEditor {
    /// An editor that starts from `stage`, with its options. That stage stays as it is, as do all
    /// others of its loader.
    ///
    /// If `stage` is a snapshot, this editor cannot [`save`](Self::save) the layers that the other
    /// one had changed.
    pub fn new(stage: &Stage) -> Self {
        let mut options = stage.options().clone();
        let layers = Layers::of(stage.root_layer(), &mut options.settings);
        let root = stage.root().opinions().find(|it| layers.find(it.layer()) == Some(Layers::ROOT));
        let offset = root.map(|it| it.offset()).unwrap_or_default();
        Self {
            target: EditTarget::local(Arc::new(()), Layers::ROOT, offset),
            history: History::default(),
            lookup: Lookup::default(),
            composed: stage.composition.clone(),
            users: UsersByLayer::default(),
            options,
            layers,
        }
    }

    /// An editor of the stage that [`Stage::open`] opens.
    pub fn open(root: impl AsRef<std::path::Path>) -> Result<Self> {
        Ok(Self::new(&Stage::open(root)?))
    }
}

impl fmt::Debug for StageEditor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("StageEditor");
        fields.field("root", &self.layers[Layers::ROOT].origin.identifier());
        fields.field("target", &self.target).finish_non_exhaustive()
    }
}

fn usage(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Usage, message)
}
