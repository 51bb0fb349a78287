//! Moves and renames prims and properties, as OpenUSD's `UsdNamespaceEditor` does.
//!
//! One move can bring about others. If `/Car` has a reference to `/Model`, then renaming
//! `/Model/Door` also renames `/Car/Door`, whose overrides and targets have to follow.
//!
//! | Module | Job |
//! | --- | --- |
//! | `moves` | A set of moves, and where it takes a path |
//! | `plan` | Finds that set, and whether it takes a relocate |
//! | `obstacles` | What in other files a move would break |
//! | `specs` | Carries the set out in one layer |

mod moves;
mod obstacles;
mod plan;
mod specs;

use self::plan::Plan;
use super::layers::{Layers, Slot};
use super::{StageEditor, usage};
use crate::error::quote;
use crate::{Error, ErrorKind, Path, Result};

impl StageEditor {
    /// Gives a prim or a property another name, as [`move_to`](Self::move_to) would. It keeps its
    /// place among its siblings. Returns its new path.
    pub fn rename(&mut self, path: &Path, name: &str) -> Result<Path> {
        let parent = path.parent().ok_or_else(|| usage(format!("<{path}> has no name")))?;
        let renamed = if path.is_property() { parent.property(name) } else { parent.child(name) };
        let renamed = renamed.ok_or_else(|| {
            let message = format!("{} cannot be its name", quote(name));
            Error::new(ErrorKind::Invalid, message).with_subject(path)
        })?;
        self.move_to(path, &renamed).map(|()| renamed)
    }

    /// Moves a prim or a property to a path that is free, under a prim that is there. This changes
    /// every layer of the root layer stack that has to, whatever the edit target.
    ///
    /// Targets, connections, path expressions, inherits, specializes, internal references and
    /// payloads, relocates, `defaultPrim` and the load rules follow it. So do the opinions on those
    /// copies of it that arcs within the layer stack make.
    ///
    /// A prim that comes through an arc of an ancestor gets a relocate. That is written in the edit
    /// target's layer if it is one of the stack, and else in the root layer.
    ///
    /// ```
    /// use usda_stream::Source;
    /// use usda_stream::edit::StageEditor;
    /// use usda_stream::stage::Stage;
    ///
    /// let text = "#usda 1.0\ndef 'Looks' {}\ndef 'Red' {}\ndef 'Ball' {\n rel paint = </Red>\n}\n";
    /// let mut editor = StageEditor::new(&Stage::new(Source::from(text))?);
    /// let red = "/Looks/Red".parse()?;
    /// editor.move_to(&"/Red".parse()?, &red)?;
    ///
    /// let stage = editor.snapshot()?.into_stage();
    /// assert_eq!(stage.relationship(&"/Ball.paint".parse()?).unwrap().targets()?, [red]);
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// It reads the whole stage, which it composes unless only values have changed since the last
    /// snapshot.
    ///
    /// # Errors
    ///
    /// Beside those of any call, [`ErrorKind::Unsupported`] where something would be left behind:
    ///
    /// - A property is built into a schema, or has opinions across an arc to another prim.
    /// - It would leave a variant or a referenced prim, and with that lose opinions or targets.
    /// - It has values from clips, which know it by its path.
    /// - A referenced file names it or shares its layer, and cannot follow.
    pub fn move_to(&mut self, from: &Path, to: &Path) -> Result<()> {
        let refuse =
            |error: Error| error.reworded(|why| format!("cannot move <{from}> to <{to}>: {why}"));
        self.check_ends(from, to).map_err(refuse)?;
        if from == to {
            return Ok(());
        }
        let plan = self.plan(from, to).map_err(refuse)?;
        self.group(|editor| editor.carry_out(&plan, from, to)).map_err(refuse)
    }

    fn check_ends(&mut self, from: &Path, to: &Path) -> Result<()> {
        let (Some(old_parent), Some(new_parent)) = (from.parent(), to.parent()) else {
            return Err(usage("the stage itself has no place to leave or to take"));
        };
        if from.is_property() != to.is_property() {
            return Err(usage("a prim stays a prim, and a property a property"));
        }
        [from, to].iter().try_for_each(|end| self.check_outside_instances(&end.prim_path()))?;
        if from.is_property() {
            if !self.has_property(&old_parent, from.name())? {
                return Err(usage("the stage has no such property"));
            }
        } else {
            self.prim(from)?;
        }
        if from == to {
            return Ok(());
        }
        if to.starts_with(from) {
            return Err(usage("a prim cannot move into itself"));
        }
        self.prim(&new_parent)?;
        let is_taken = match to.is_property() {
            true => self.has_property(&new_parent, to.name())?,
            false => self.find_prim(to)?.is_some(),
        };
        if is_taken { Err(usage("that path is taken")) } else { Ok(()) }
    }

    fn has_property(&mut self, prim: &Path, name: &str) -> Result<bool> {
        Ok(self.prim(prim)?.specs().any(|spec| spec.property(name).is_some())
            || self.definition(prim)?.property(name).is_some())
    }

    fn carry_out(&mut self, plan: &Plan, from: &Path, to: &Path) -> Result<()> {
        let (slots, problems) = self.root_stack()?;
        for &slot in &slots {
            specs::carry_out(self.layer_mut(slot), plan)?;
        }
        if plan.relocated.is_some() {
            let slot = Some(self.target.slot).filter(|it| slots.contains(it));
            specs::add_relocate(self.layer_mut(slot.unwrap_or(Layers::ROOT)), from, to)?;
        }
        for (from, to) in plan.moves.iter() {
            if let Some(to) = to {
                self.apply_rules(self.options.settings.moving(from, to));
            }
        }
        let probe = self.probe(&Path::root())?;
        if let Some(problem) =
            probe.stack_problems().last().filter(|_| probe.stack_problems().len() > problems)
        {
            return Err(unsupported(problem.message()));
        }
        self.prim(&to.prim_path()).map(drop)
    }

    /// The slots of the root layer stack, each once, and how many problems that has.
    fn root_stack(&mut self) -> Result<(Vec<Slot>, usize)> {
        let (probe, mut slots) = (self.probe(&Path::root())?, Vec::new());
        slots.extend(probe.root().layers().map(|(layer, _)| self.open_layer(layer)));
        slots.sort_unstable();
        slots.dedup();
        Ok((slots, probe.stack_problems().len()))
    }
}

fn unsupported(reason: impl Into<String>) -> Error {
    Error::new(ErrorKind::Unsupported, reason)
}
