//! Composition: from a root layer to a hierarchy of prims, each with its specs in strength order.
//!
//! This is the work of OpenUSD's `Pcp` library, and of the chapter on composition in the AOUSD Core
//! Specification. The names here are theirs wherever they have one.
//!
//! # One prim, from its layers to its index
//!
//! ```
//! # use usda_stream::asset::{Loader, MemoryResolver};
//! # use usda_stream::stage::StageOptions;
//! let shot = r#"#usda 1.0
//!     def "Chair" (references = @./chair.usda@</Model>) {
//!         over "Leg" {}
//!     }
//!     class "Wood" {}
//! "#;
//! let chair = r#"#usda 1.0
//!     def "Model" (
//!         inherits = </Wood>
//!         variantSets = "size"
//!         variants = { string size = "tall" }
//!     ) {
//!         def "Leg" {}
//!         variantSet "size" = { "tall" {} }
//!     }
//!     class "Wood" {}
//! "#;
//! # let files = MemoryResolver::new().with("/shot.usda", shot).with("/chair.usda", chair);
//! # let stage = StageOptions::new().loader(Loader::new().resolver(files)).open("/shot.usda")?;
//! # let prim_stack = |path: &str| -> Vec<String> {
//! #     let opinions = stage.prim(&path.parse().unwrap()).unwrap().opinions();
//! #     opinions.map(|it| format!("{} {}", it.layer().identifier(), it.path())).collect()
//! # };
//! assert_eq!(prim_stack("/Chair"), [
//!     "/shot.usda /Chair",
//!     "/shot.usda /Wood",
//!     "/chair.usda /Model",
//!     "/chair.usda /Wood",
//!     "/chair.usda /Model{size=tall}",
//! ]);
//! assert_eq!(prim_stack("/Chair/Leg"), ["/shot.usda /Chair/Leg", "/chair.usda /Model/Leg"]);
//! # Ok::<(), usda_stream::Error>(())
//! ```
//!
//! Those five specs come from this prim index, read from top to bottom. `indexer` shows how it is
//! built.
//!
//! ```text
//! arc              site                             map to the parent node
//! (root node)      shot.usda   /Chair
//! ├─ inherit       shot.usda   /Wood                /Wood -> /Chair    (implied)
//! └─ reference     chair.usda  /Model               /Model -> /Chair
//!    ├─ inherit    chair.usda  /Wood                /Wood -> /Model
//!    └─ variant    chair.usda  /Model{size=tall}    identity
//! ```
//!
//! The index of `/Chair/Leg` would be the same tree with `Leg` added to every path. But `Leg` has
//! no arcs of its own, like most prims, so no index is built for it: `populate` just looks for a
//! child named `Leg` in each of the five specs.
//!
//! An index is dropped once the prim's descendants are composed. The [`Composition`], of which a
//! stage is a view, keeps each prim's specs and the `arc_chains` that lead to them. `assemble` says
//! how threads share the prims.
//!
//! # Glossary
//!
//! | Term | Meaning | In OpenUSD |
//! | --- | --- | --- |
//! | Layer stack | A layer with its sublayers, strongest first | `PcpLayerStack` |
//! | Site | A path in a layer stack | `PcpLayerStackSite` |
//! | Node | A site, and the arc that leads to it | `PcpNodeRef` |
//! | Prim index, graph | The tree of a prim's nodes | `PcpPrimIndex` |
//! | Prim stack | The specs of those nodes, strongest first | `UsdPrim::GetPrimStack` |
//! | Map function | Translates paths across an arc | `PcpMapFunction` |
//! | Ancestral arc | One that was introduced at an ancestor of the prim | `IsDueToAncestor` |
//! | Namespace depth | The depth of the prim that introduced an arc | `GetNamespaceDepth` |
//! | Class-based arc | An inherit or a specializes | `PcpIsClassBasedArc` |
//! | Implied arc | A copy of a class-based or relocate arc, nearer to the root node | |
//! | Origin | The node that a node is a copy of | `GetOriginNode` |
//! | Inert node | One whose specs are ignored | `IsInert` |
//! | Placeholder | An inert node that marks where an arc would be | |
//! | Culled node | One that is out of the index, with its subtree | `IsCulled` |
//!
//! # The modules, in order
//!
//! Each uses only those before it, which `tools/module_order.py` checks.
//!
//! 1. Vocabulary: `arc_kind`, `prim_flags`, `map_function`, `map_cache`, `subtree_rules`,
//!    `settings`, `budget`.
//! 2. Layer stacks: `relocates`, `layer_stack`, `cache`, `composer`, `sublayers`.
//! 3. A prim index: `arc`, `graph`, `strength`, `cull`.
//! 4. What is read from an index: `arc_chains`, `clip_sites`, `instancing`, `child_names`,
//!    `child_specs`.
//! 5. Building an index: `indexer`.
//! 6. A part of the stage: `composition`, `prim_status`, `fragment`, `populate`.
//! 7. The whole stage: `jobs`, `prototypes`, `assemble`, `view`.
//! 8. For an editor: `rule`, `probe`, `dependencies`.

mod arc;
mod arc_chains;
mod arc_kind;
mod assemble;
mod budget;
mod cache;
mod child_names;
mod child_specs;
mod clip_sites;
mod composer;
mod composition;
mod cull;
#[cfg(feature = "edit")]
mod dependencies;
mod fragment;
mod graph;
mod indexer;
mod instancing;
mod jobs;
mod layer_stack;
mod map_cache;
mod map_function;
mod populate;
mod prim_flags;
mod prim_status;
#[cfg(feature = "edit")]
mod probe;
mod prototypes;
mod relocates;
#[cfg(feature = "edit")]
mod rule;
mod settings;
mod strength;
mod sublayers;
mod subtree_rules;
mod view;

pub(crate) use arc_chains::PrimStackEntry;
pub use arc_kind::ArcKind;
pub(crate) use clip_sites::ClipSite;
pub(crate) use composition::{Composition, PrimData, PrimHandle, PrimId};
pub(crate) use prim_flags::PrimFlags;
pub(crate) use settings::ComposeSettings;
pub(crate) use subtree_rules::SubtreeRules;
pub(crate) use view::View;
#[cfg(feature = "edit")]
pub(crate) use {
    probe::{Instances, PathMap, Probe, ProbeNode, Reached},
    rule::Rule,
};
