//! The calls that write opinions, with the rules of OpenUSD's `Usd` library.
//!
//! All that they need from the editor is this:
//!
//! | Method | Gives |
//! | --- | --- |
//! | `prim`, `find_prim`, `depths`, `definition` | What is composed at a path. What the edit target cannot reach in an instance is refused |
//! | `spec_path` | The path in the layer of the edit target, or an error |
//! | `layer`, `target_layer` | The editor of that layer. To change it, a `group` has to be open |
//! | `apply_rules` | A change of the load rules |

mod api_schemas;
mod lists;
mod loading;
mod mapping;
mod metadata;
mod prims;
mod properties;
mod specs;
mod values;
mod variants;

pub use lists::ListEnd;
