//! New files from a scene.

mod authoring;
mod cancelling;
mod flatten_assets;
mod flatten_clips;
mod flatten_prims;
mod flatten_support;
mod flatten_values;
mod layer_fields;
mod layer_history;
mod layer_sizes;
mod layer_specs;
mod layer_support;
mod saving;
mod saving_conflicts;
mod saving_failures;
mod saving_forms;
mod saving_support;
mod stage_authoring;
mod stage_history;
mod stage_moves;
mod stage_random;
mod stage_saving;
mod stage_snapshots;
mod stage_support;
mod stage_targets;
