//! The options with which every command opens its input.

use std::io::Read;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::thread;

use encoding_rs::Encoding;
use usda_stream::asset::{FileResolver, Loader, MemoryResolver, Resolver, decode_file_path};
use usda_stream::{Bytes, Error, LayerFile, Limits, ReadOptions, Result};

use super::located::{PACKAGE, Whole};
use super::pipe::{self, is_standard_stream, name_of};
use super::{encoding, mmap, progress};

/// Memory bandwidth runs out before this many threads do, and each costs a stack and buffers.
const MOST_DEFAULT_THREADS: usize = 16;

/// A second thread on a core can work while the first waits for the disk. More only crowd it.
const MOST_THREADS_A_CORE: usize = 2;

#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct InputOptions {
    /// Use this many threads, up to two a core [default: one a core, at most 16]
    #[arg(long, value_name = "N", help_heading = "Reading")]
    threads: Option<NonZeroUsize>,

    /// Read files into memory instead of mapping them
    #[arg(long, help_heading = "Reading")]
    no_mmap: bool,

    /// Read files that are not Unicode in this code page: windows-1252, shift_jis, gbk, ...
    #[arg(long, value_name = "NAME", value_parser = encoding::find, help_heading = "Reading")]
    encoding: Option<&'static Encoding>,

    /// Refuse prims nested deeper than this [default: 4096]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_prim_depth: Option<usize>,

    /// Refuse variants nested deeper than this [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_variant_depth: Option<usize>,

    /// Refuse dictionaries nested deeper than this [default: 1024]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_dictionary_depth: Option<usize>,

    /// Refuse lists and tuples nested deeper than this [default: 256]
    #[arg(long, value_name = "N", help_heading = "Limits", hide_short_help = true)]
    max_list_depth: Option<usize>,

    /// How far a compressed layer that is held in memory may expand, or the compressed members of one
    /// package, or the index or one value of a crate file [default: 1 GiB]
    #[arg(long, value_name = "BYTES", help_heading = "Limits", hide_short_help = true)]
    expansion_limit: Option<u64>,
}

impl InputOptions {
    /// All of one layer: a file, a pipe, standard input, a package's root layer, or a layer named as
    /// `package.usdz[layer.usda]`.
    pub(crate) fn open(&self, file: &Path) -> Result<LayerFile> {
        match self.in_package(file) {
            Some(member) => member.open(),
            None => self.whole(name_of(file), self.bytes(file)?).open(),
        }
    }

    pub(super) fn in_package(&self, file: &Path) -> Option<Whole> {
        (name_of(file).ends_with(']') && !file.exists()).then(|| {
            let loader = self.loader(self.file_resolver(FileResolver::new()));
            Whole::Packaged { loader, path: file.to_owned() }
        })
    }

    pub(super) fn whole(&self, name: String, bytes: Bytes) -> Whole {
        if bytes.starts_with(PACKAGE) {
            let (loader, path) = self.loader_of(&name, bytes);
            return Whole::Packaged { loader, path };
        }
        Whole::Plain { name, bytes, options: self.read_options() }
    }

    /// A loader that has `file`, even if that is a pipe, the path to ask it for, and its size if
    /// that is known.
    pub(crate) fn locate(&self, file: &Path) -> Result<(Loader, PathBuf, Option<u64>)> {
        if pipe::is_stream(file) {
            let bytes = self.bytes(file)?;
            let size = bytes.len() as u64;
            let (loader, path) = self.loader_of(&name_of(file), bytes);
            return Ok((loader, path, Some(size)));
        }
        let size = file.metadata().ok().map(|it| it.len());
        Ok((self.loader(self.file_resolver(FileResolver::new())), file.to_owned(), size))
    }

    fn loader_of(&self, name: &str, bytes: Bytes) -> (Loader, PathBuf) {
        (self.loader(MemoryResolver::new().with(name, bytes)), decode_file_path(name).into_owned())
    }

    /// A loader that reads as these options say.
    pub(crate) fn loader(&self, resolver: impl Resolver + 'static) -> Loader {
        let loader = Loader::new().resolver(resolver).read_options(self.read_options());
        self.expansion_limit.into_iter().fold(loader, Loader::expansion_limit)
    }

    /// The contents of a file, a pipe or standard input.
    pub(crate) fn bytes(&self, file: &Path) -> Result<Bytes> {
        let name = &name_of(file);
        match pipe::open(name, file)? {
            Some(pipe) => self.drain(name, pipe),
            None => self.file_bytes(name, file),
        }
    }

    pub(super) fn file_bytes(&self, name: &str, file: &Path) -> Result<Bytes> {
        let redirected = is_standard_stream(file).then(mmap::standard_input_file).flatten();
        let file = redirected.as_deref().unwrap_or(file);
        if self.maps() { mmap::map(name, file) } else { Bytes::read(file) }
    }

    /// All that comes through `pipe`.
    pub(super) fn drain(&self, name: &str, mut pipe: impl Read) -> Result<Bytes> {
        if self.maps() {
            return mmap::map_stream(name, pipe);
        }
        let mut bytes = Vec::new();
        pipe.read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
        Ok(bytes.into())
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::new()
            .limits(self.limits())
            .parallel(self.is_parallel())
            .progress(progress::report);
        match self.encoding {
            Some(encoding) => options
                .legacy_encoding(|bytes| encoding::decode(encoding, bytes))
                .legacy_encoder(|text| encoding::encode(encoding, text)),
            None => options,
        }
    }

    /// Starts the thread pool on the first call. If threads cannot be had, one does the work.
    pub(crate) fn is_parallel(&self) -> bool {
        static HAS_POOL: OnceLock<bool> = OnceLock::new();
        *HAS_POOL.get_or_init(|| {
            let cores = thread::available_parallelism().map_or(1, usize::from);
            let asked = self.threads.map_or(cores.min(MOST_DEFAULT_THREADS), usize::from);
            let threads = asked.min(MOST_THREADS_A_CORE * cores);
            // The main thread works too, so one more beside it would only compete for a core.
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
            // This waits for the threads to start. Without that, Linux may leave one queued behind
            // the main thread for milliseconds.
            threads > 1 && pool.build_global().is_ok()
        })
    }

    /// `files`, made to map what it opens unless the user says otherwise.
    pub(crate) fn file_resolver(&self, files: FileResolver) -> Arc<dyn Resolver> {
        if self.maps() { Arc::new(mmap::MappedFiles::new(files)) } else { Arc::new(files) }
    }

    fn maps(&self) -> bool {
        !self.no_mmap
    }

    pub(super) fn limits(&self) -> Limits {
        let set = |limits, levels: Option<usize>, setter: fn(Limits, usize) -> Limits| {
            levels.map_or(limits, |levels| setter(limits, levels))
        };
        let limits = set(Limits::new(), self.max_prim_depth, Limits::prim_depth);
        let limits = set(limits, self.max_variant_depth, Limits::variant_depth);
        let limits = set(limits, self.max_dictionary_depth, Limits::dictionary_depth);
        let limits = set(limits, self.max_list_depth, Limits::list_depth);
        self.expansion_limit.into_iter().fold(limits, Limits::expansion)
    }
}
