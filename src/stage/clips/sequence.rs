//! The files of a clip set, and the manifest that is generated from them where none is given.

use std::sync::{Arc, Mutex, OnceLock};

use super::cache::lock;
use super::contents::{self, Animation, Contents, Declaration};
use crate::asset::LoadedLayer;
use crate::once::get_or_keep_first;
use crate::spline::Evaluator;
use crate::stage::Stage;
use crate::types::FastMap;
use crate::{Error, ErrorKind, Location, Path, Result};

/// The sequences of a stage, by the address of their anchor and their files. Sets that differ
/// only in their timing or their prim share one, and with it what has been learned of the files.
#[derive(Default)]
pub(in crate::stage) struct Sequences(Mutex<FastMap<(usize, Assets), Arc<Sequence>>>);

type Assets = Arc<[Arc<str>]>;

/// Asset paths, with the layer and the place that they are written in.
#[derive(Debug)]
pub(super) struct Sequence {
    anchor: Arc<LoadedLayer>,
    location: Location,
    assets: Assets,
    /// For each file that a search through the whole sequence has passed. Playing adds none.
    contents: OnceLock<Box<[OnceLock<Arc<Contents>>]>>,
    /// The last of them to be made.
    latest: Mutex<Option<Arc<Contents>>>,
    generated: Mutex<GeneratedManifest>,
    /// For each attribute, the spline that was read last, and its file.
    splines: Mutex<FastMap<Path, (usize, Arc<Evaluator>)>>,
}

/// The attributes that the first `files` animate.
#[derive(Debug, Default)]
struct GeneratedManifest {
    files: usize,
    attributes: FastMap<Path, Declaration>,
}

impl Sequence {
    pub(super) fn shared(
        stage: &Stage,
        anchor: &Arc<LoadedLayer>,
        location: &Location,
        assets: Assets,
    ) -> Arc<Self> {
        let key = (Arc::as_ptr(anchor).addr(), Arc::clone(&assets));
        let new = || Self {
            anchor: Arc::clone(anchor),
            location: location.clone(),
            assets,
            contents: OnceLock::new(),
            latest: Mutex::default(),
            generated: Mutex::default(),
            splines: Mutex::default(),
        };
        Arc::clone(lock(&stage.memo.sequences.0).entry(key).or_insert_with(|| Arc::new(new())))
    }

    /// `None`, and a warning, if the file is missing.
    pub(super) fn open(&self, stage: &Stage, file: usize) -> Result<Option<Arc<LoadedLayer>>> {
        match stage.open_clip(&self.anchor, &self.assets[file]).map_err(|it| self.place(it)) {
            Err(error) if error.kind() == ErrorKind::Unresolved => {
                stage.warn_of_clips(error);
                Ok(None)
            }
            clip => clip.map(Some),
        }
    }

    /// Each asset path, after the layer that it is written in.
    #[cfg(feature = "edit")]
    pub(super) fn assets(&self) -> impl Iterator<Item = (&LoadedLayer, &str)> {
        self.assets.iter().map(|asset| (&*self.anchor, &**asset))
    }

    fn place(&self, error: Error) -> Error {
        if error.location().is_some() { error } else { error.at(self.location.clone()) }
    }

    /// What a file animates. It is opened only the first time.
    pub(super) fn contents(&self, stage: &Stage, file: usize) -> Result<&Contents> {
        let all = get_or_keep_first(&self.contents, || {
            self.assets.iter().map(|_| OnceLock::new()).collect()
        });
        if let Some(known) = all[file].get() {
            return Ok(known);
        }
        let latest = lock(&self.latest).clone();
        let Some(clip) = self.open(stage, file)? else {
            return Ok(all[file].get_or_init(Arc::default));
        };
        let contents = Arc::new(Contents::new(&clip, latest.as_deref()));
        *lock(&self.latest) = Some(Arc::clone(&contents));
        Ok(all[file].get_or_init(|| contents))
    }

    /// Calls `read` with the times of an attribute's samples in a file, and keeps nothing of it.
    pub(super) fn with_sample_times<T>(
        &self,
        stage: &Stage,
        file: usize,
        attribute: &Path,
        read: impl FnOnce(&[f64]) -> T,
    ) -> Result<T> {
        if let Some(known) = self.contents.get().and_then(|all| all[file].get()) {
            return Ok(read(known.sample_times(attribute)));
        }
        let clip = self.open(stage, file)?;
        Ok(read(contents::sample_times(clip.as_ref().and_then(|clip| clip.spec(attribute)))))
    }

    /// The spline of an attribute in a file, which `read` gives unless it was the last to be wanted.
    pub(super) fn spline(
        &self,
        file: usize,
        attribute: &Path,
        read: impl FnOnce() -> Result<Evaluator>,
    ) -> Result<Arc<Evaluator>> {
        if let Some((_, known)) = lock(&self.splines).get(attribute).filter(|it| it.0 == file) {
            return Ok(Arc::clone(known));
        }
        let spline = Arc::new(read()?);
        lock(&self.splines).insert(attribute.clone(), (file, Arc::clone(&spline)));
        Ok(spline)
    }

    /// What a manifest generated from the files says of an attribute. They are read only until one
    /// has samples for it, since samples in any file beat splines in all.
    pub(super) fn declaration(&self, stage: &Stage, attribute: &Path) -> Option<Declaration> {
        loop {
            let (found, file) = {
                let generated = lock(&self.generated);
                (generated.attributes.get(attribute).copied(), generated.files)
            };
            if file == self.assets.len()
                || found.is_some_and(|it| it.animation == Animation::Samples)
            {
                return found;
            }
            // A damaged file is an error at the times that need it, and not for every attribute.
            let contents = self.contents(stage, file).map_err(|error| stage.warn_of_clips(error));
            let mut generated = lock(&self.generated);
            if generated.files == file {
                contents.iter().flat_map(|it| it.declarations()).for_each(|it| generated.add(it));
                generated.files += 1;
            }
        }
    }
}

impl GeneratedManifest {
    fn add(&mut self, (path, declaration): (&Path, Declaration)) {
        let first = self.attributes.entry(path.clone()).or_insert(declaration);
        if declaration.animation == Animation::Samples {
            first.animation = Animation::Samples;
        }
    }
}
