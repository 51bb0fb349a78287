//! Expands a template such as `./sim.###.usd` to the files that exist, and their times.

use crate::error::quote;
use crate::{Error, ErrorKind, Result};

/// How many frames one template may name. Each costs a question to the resolver.
const MOST_FRAMES: usize = 1_000_000;

/// Times are added up in units of one over this, so that a stride of 0.1 does not drift.
const TICKS: f64 = 10_000.0;

/// The `template...` keys of a clip set.
pub(super) struct Template<'t> {
    pub(super) path: &'t str,
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) stride: f64,
    pub(super) active_offset: Option<f64>,
}

/// The keys of an explicit clip set.
#[derive(Default)]
pub(super) struct Explicit {
    pub(super) assets: Vec<String>,
    pub(super) active: Vec<[f64; 2]>,
    pub(super) times: Vec<[f64; 2]>,
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Invalid, message)
}

impl Template<'_> {
    pub(super) fn expand(&self, exists: impl Fn(&str) -> Result<bool>) -> Result<Explicit> {
        self.check()?;
        let pattern = Pattern::new(self.path).ok_or_else(|| {
            invalid(format!("{} is not like `name.###.usd` or `name.###.##.usd`", quote(self.path)))
        })?;
        let ticks =
            std::iter::successors(Some(self.start * TICKS), |at| Some(at + self.stride * TICKS));
        let ticks = ticks.take_while(|&at| at <= self.end * TICKS);
        if ticks.clone().nth(MOST_FRAMES).is_some() {
            let message = format!("its template names more than {MOST_FRAMES} frames");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        let mut found = Explicit::default();
        // With an offset, the first and the last clip are also active outside the range.
        let margin = self.active_offset.map(|offset| offset.abs() * TICKS);
        found.times.extend(margin.map(|margin| [(self.start * TICKS - margin) / TICKS; 2]));
        for at in ticks {
            let asset = pattern.at(at / TICKS);
            if exists(&asset)? {
                let active = (at + self.active_offset.unwrap_or(0.0) * TICKS) / TICKS;
                found.active.push([active, found.assets.len() as f64]);
                found.times.push([at / TICKS; 2]);
                found.assets.push(asset);
            }
        }
        found.times.extend(margin.map(|margin| [(self.end * TICKS + margin) / TICKS; 2]));
        if found.assets.is_empty() {
            return Err(invalid(format!("no file matches {}", quote(self.path))));
        }
        Ok(found)
    }

    fn check(&self) -> Result<()> {
        Err(invalid(if self.stride <= 0.0 {
            "`templateStride` is not above 0"
        } else if self.active_offset.is_some_and(|offset| offset.abs() > self.stride) {
            "`templateActiveOffset` is longer than `templateStride`"
        } else if self.start > self.end {
            "`templateStartTime` is after `templateEndTime`"
        } else {
            return Ok(());
        }))
    }
}

/// A path whose file name has one group of `#` between dots, or two in a row.
struct Pattern<'t> {
    before: &'t str,
    digits: usize,
    decimals: Option<usize>,
    after: &'t str,
}

impl<'t> Pattern<'t> {
    fn new(path: &'t str) -> Option<Self> {
        let mut at = path.rfind('/').map_or(0, |slash| slash + 1);
        let mut groups = Vec::new();
        for part in path[at..].split('.') {
            if !part.is_empty() && part.bytes().all(|byte| byte == b'#') {
                groups.push(at..at + part.len());
            }
            at += part.len() + 1;
        }
        let (first, last, decimals) = match &groups[..] {
            [only] => (only, only, None),
            [first, second] if first.end + 1 == second.start => (first, second, Some(second.len())),
            _ => return None,
        };
        let (before, after) = (&path[..first.start], &path[last.end..]);
        // No file has a longer name, and Rust does not pad to any width.
        (last.end - first.start < 256).then_some(Self {
            before,
            digits: first.len(),
            decimals,
            after,
        })
    }

    /// As in OpenUSD, the whole part is cut off and the decimals are rounded, each by itself.
    fn at(&self, time: f64) -> String {
        let Self { before, digits, after, .. } = *self;
        let rounded =
            self.decimals.map(|decimals| format!("{time:.decimals$}")).unwrap_or_default();
        let fraction = rounded.find('.').map_or("", |point| &rounded[point..]);
        format!("{before}{:0digits$}{fraction}{after}", time as i32)
    }
}
