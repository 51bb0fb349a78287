//! The options with which every command opens its input.

use std::fs::{self, File};
use std::io::{self, Read};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::thread;

use encoding_rs::{DecoderResult, Encoding};
use usda_stream::asset::{
    FileResolver, Loader, MemoryResolver, Resolver, decode_file_path, encode_file_path,
};
use usda_stream::{Bytes, Error, LayerFile, Limits, ReadOptions, Result};

use super::{mmap, progress};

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
    #[arg(long, value_name = "NAME", value_parser = find_encoding, help_heading = "Reading")]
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

    /// How far the compressed members of one package may expand, and the index or one value of a
    /// crate file [default: 1 GiB]
    #[arg(long, value_name = "BYTES", help_heading = "Limits", hide_short_help = true)]
    expansion_limit: Option<u64>,
}

impl InputOptions {
    /// One layer: a file, a pipe, standard input, a package's root layer, or a layer named as
    /// `package.usdz[layer.usda]`.
    pub(crate) fn open(&self, file: &Path) -> Result<LayerFile> {
        self.locate(file)?.open()
    }

    /// The same, before anything in it is read.
    pub(crate) fn locate(&self, file: &Path) -> Result<Input> {
        const PACKAGE: &[u8] = b"PK\x03\x04";
        let name = name_of(file);
        if name.ends_with(']') && !file.exists() {
            let loader = self.loader(self.file_resolver(FileResolver::new()));
            return Ok(Input::Packaged { loader, path: file.to_owned() });
        }
        let bytes = self.bytes(file)?;
        if bytes.starts_with(PACKAGE) {
            let loader = self.loader(MemoryResolver::new().with(&name, bytes));
            return Ok(Input::Packaged { loader, path: decode_file_path(&name).into_owned() });
        }
        Ok(Input::Plain { name, bytes, options: self.read_options() })
    }

    /// A loader that reads as these options say.
    pub(crate) fn loader(&self, resolver: impl Resolver + 'static) -> Loader {
        let loader = Loader::new().resolver(resolver).read_options(self.read_options());
        self.expansion_limit.into_iter().fold(loader, Loader::expansion_limit)
    }

    /// The contents of a file, a pipe or standard input.
    pub(crate) fn bytes(&self, file: &Path) -> Result<Bytes> {
        let name = &name_of(file);
        let redirected = is_standard_stream(file).then(mmap::standard_input_file).flatten();
        let file = redirected.as_deref().unwrap_or(file);
        let is_stream = || fs::metadata(file).is_ok_and(|it| !it.is_file() && !it.is_dir());
        match (is_standard_stream(file), self.maps()) {
            (true, true) => mmap::map_stream(name, io::stdin()),
            (true, false) => {
                let mut bytes = Vec::new();
                io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io(name, cause))?;
                Ok(bytes.into())
            }
            (false, true) if is_stream() => {
                mmap::map_stream(name, File::open(file).map_err(|it| Error::io(name, it))?)
            }
            (false, true) => mmap::map(name, file),
            (false, false) => Bytes::read(file),
        }
    }

    pub(crate) fn read_options(&self) -> ReadOptions {
        let options = ReadOptions::new()
            .limits(self.limits())
            .parallel(self.is_parallel())
            .progress(progress::report);
        match self.encoding {
            Some(encoding) => options.legacy_encoding(|bytes| decode(encoding, bytes)),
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

    fn limits(&self) -> Limits {
        let set = |limits, levels: Option<usize>, setter: fn(Limits, usize) -> Limits| {
            levels.map_or(limits, |levels| setter(limits, levels))
        };
        let limits = set(Limits::new(), self.max_prim_depth, Limits::prim_depth);
        let limits = set(limits, self.max_variant_depth, Limits::variant_depth);
        let limits = set(limits, self.max_dictionary_depth, Limits::dictionary_depth);
        let limits = set(limits, self.max_list_depth, Limits::list_depth);
        self.expansion_limit.into_iter().fold(limits, Limits::crate_expansion)
    }
}

/// Where the layer is that the command line names.
pub(crate) enum Input {
    Plain { name: String, bytes: Bytes, options: ReadOptions },
    Packaged { loader: Loader, path: PathBuf },
}

impl Input {
    pub(crate) fn open(self) -> Result<LayerFile> {
        match self {
            Self::Plain { name, bytes, options } => LayerFile::new(&name, bytes, &options),
            Self::Packaged { loader, path } => loader.open_file(path),
        }
    }

    /// What is wrong with its package, if it has one.
    pub(crate) fn package_problems(&self, is_strict: bool) -> Result<Vec<Error>> {
        match self {
            Self::Plain { .. } => Ok(Vec::new()),
            Self::Packaged { loader, path } => loader.package_problems(path, is_strict),
        }
    }
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What messages call an input.
pub(crate) fn name_of(file: &Path) -> String {
    if is_standard_stream(file) {
        "<stdin>".to_owned()
    } else {
        encode_file_path(file).into_owned()
    }
}

/// Takes the names of the WHATWG standard, and the spellings that Python and Windows add.
fn find_encoding(name: &str) -> Result<&'static Encoding, String> {
    let name = name.to_ascii_lowercase();
    let label = match name.as_str() {
        "cp932" | "932" => "shift_jis",
        "cp936" | "936" => "gbk",
        "cp949" | "949" => "euc-kr",
        "cp950" | "950" => "big5",
        "macroman" | "mac-roman" | "mac_roman" => "macintosh",
        "utf-8-sig" | "utf16" => "utf-8",
        other => other,
    };
    let dashed = label.replace('_', "-");
    let spellings = [label, &dashed, &dashed.replace('-', ""), &format!("windows-{label}")];
    match spellings.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes())) {
        // Its bytes are all ASCII, so such a file would be taken for UTF-8 and misread.
        Some(encoding) if encoding == encoding_rs::ISO_2022_JP => {
            Err("convert ISO-2022-JP to UTF-8 first, for example with `iconv`".to_owned())
        }
        // UTF-16 is recognised by content.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => Err("expected a name such as windows-1252, latin2, shift_jis or gbk".to_owned()),
    }
}

/// The text, or the offset of the first byte that means nothing in `encoding`.
fn decode(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, usize> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut at = 0;
    loop {
        let rest = &bytes[at..];
        text.reserve_exact(rest.len() + rest.len() / 8 + 16);
        let (outcome, read) = decoder.decode_to_string_without_replacement(rest, &mut text, true);
        at += read;
        match outcome {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(bad, after) => return Err(at - usize::from(bad + after)),
        }
    }
}
