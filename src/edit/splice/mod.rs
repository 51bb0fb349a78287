//! Saves an edited layer of text as its old text, with a few splices.
//!
//! The index of a layer knows which specs have changed and where each starts, but nothing of spacing
//! or comments. So each prim with a change is read once more, into an outline of its statements. What
//! the prim says now is compared with that, from the outside in, until the difference is as small as
//! it gets: a statement, an entry of a dictionary, an item of a list, a value or a name.
//!
//! ```text
//! def Sphere "Ball" {
//!     double radius = 1.0  # metres      one splice replaces `1.0` by the new value
//!     rel paint = </Red>                 one cuts this line
//! }                                      and one of no width inserts a line before this
//! ```
//!
//! The splices of all prims go into one list, by their offsets. A spec that moves is cut from one
//! place and pasted at another, with the splices inside it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `lines` | Where lines start and end, and how they are indented |
//! | `splices` | A splice, and the pieces of new text |
//! | `block`, `alignment` | Removing, inserting and reordering the items between two brackets |
//! | `outline` | Where the statements of a prim are |
//! | `values`, `fields` | The difference in one value, and in the metadata of one spec |
//! | `samples`, `property`, `head` | The difference in one spec |
//! | `members`, `body` | Which statements a body keeps, loses and gains |
//! | `plan` | All splices of a layer |
//! | `indentation`, `apply` | Writing the text |

mod alignment;
mod apply;
mod block;
mod body;
mod fields;
mod head;
mod indentation;
mod lines;
mod members;
mod outline;
mod plan;
mod property;
mod samples;
mod splices;
mod values;

use std::io::Write;

use crate::{Layer, Result, Source};

/// Writes `layer`, which was read from `source`.
pub(super) fn write(layer: &Layer, source: &Source, out: impl Write) -> Result<()> {
    apply::write(source, plan::plan(layer, source)?, out)
}
