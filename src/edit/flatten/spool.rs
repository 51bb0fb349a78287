//! Reads a long sequence of clips once for all its attributes.
//!
//! A layer is written attribute by attribute, and a clip holds one stretch of time of them all. With
//! more clips than stay open, each attribute would open each clip again. So the samples go through a
//! temporary file: they are written window by window of time, and read back attribute by attribute.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::vec;

use bytemuck::{Pod, Zeroable};

use super::walk;
use crate::stage::{ALL_TIMES, Animation, Attribute, ResolvedValue, SampleKey, Sampler};
use crate::types::{FastMap, Storage};
use crate::{Error, Numbers, Result, Scalar, Value, ValueType};

/// Up to this many attributes, opening the clips again costs less than the file does.
const MOST_READ_DIRECTLY: usize = 4;

/// A longer array stays in its clip, from where it is streamed.
const MOST_COMPONENTS: usize = 1 << 20;

pub(super) struct Spool<'a> {
    folder: Option<PathBuf>,
    /// The attributes of each long set that has not been read yet. It is made on first need.
    unread: Option<FastMap<usize, Vec<Sampler<'a>>>>,
    runs: FastMap<Attribute<'a>, Vec<Run>>,
    file: Option<BufReader<File>>,
    /// What is not numbers stays in memory. Each is there once for as long as it holds.
    others: Vec<Value>,
    types: Vec<ValueType>,
}

/// The samples of one attribute in one window.
#[derive(Clone, Copy, Default)]
struct Run {
    position: u64,
    count: usize,
}

/// How far the samples of an attribute have been read back.
pub(super) struct Replay {
    runs: vec::IntoIter<Run>,
    left_in_run: usize,
    last_time: Option<f64>,
}

pub(super) enum Spooled {
    Value(Value),
    InClip(SampleKey),
}

/// What a record holds after its time, a tag and one more number.
const NUMBERS: u64 = 0;
const OTHER: u64 = 1;
const IN_CLIP: u64 = 2;

impl<'a> Spool<'a> {
    /// Beside the result there has to be room anyway, and the temporary folder may be memory itself.
    pub(super) fn new(folder: Option<&Path>) -> Self {
        let folder = folder.map(|it| Path::new(".").join(it));
        let (runs, others, types) = Default::default();
        Self { folder, unread: None, runs, file: None, others, types }
    }

    /// The samples of `sampler`, unless they are better read from the stage.
    pub(super) fn take(&mut self, sampler: &Sampler<'a>) -> Result<Option<Replay>> {
        let Some(set) = sampler.long_clip_set() else { return Ok(None) };
        let unread = self.unread.get_or_insert_with(|| long_clip_sets(sampler.attribute()));
        if let Some(all) = unread.remove(&set).filter(|all| all.len() > MOST_READ_DIRECTLY) {
            self.fill(&all)?;
        }
        let runs = self.runs.remove(&sampler.attribute());
        Ok(runs.map(|runs| Replay { runs: runs.into_iter(), left_in_run: 0, last_time: None }))
    }

    fn fill(&mut self, samplers: &[Sampler<'a>]) -> Result<()> {
        // This is where too many samples are refused.
        samplers.iter().try_for_each(|it| it.times(ALL_TIMES).map(drop))?;
        let mut file = match self.file.take() {
            Some(file) => file.into_inner(),
            None => self.create().map_err(failure)?,
        };
        let position = file.seek(SeekFrom::End(0)).map_err(failure)?;
        let mut out = Records { out: BufWriter::new(&file), position };
        let mut last_others = vec![None; samplers.len()];
        for window in samplers[0].windows() {
            for (sampler, last_other) in samplers.iter().zip(&mut last_others) {
                let times = sampler.times(window)?;
                let run = Run { position: out.position, count: times.len() };
                self.runs.entry(sampler.attribute()).or_default().push(run);
                for (time, key) in times {
                    out.put(&[time])?;
                    self.record(sampler.sample(key)?, key, last_other, &mut out)?;
                }
            }
        }
        out.out.flush().map_err(failure)?;
        drop(out);
        self.file = Some(BufReader::new(file));
        Ok(())
    }

    fn create(&self) -> io::Result<File> {
        let beside = self.folder.as_ref().and_then(|folder| tempfile::tempfile_in(folder).ok());
        beside.map_or_else(tempfile::tempfile, Ok)
    }

    fn record(
        &mut self,
        value: Option<ResolvedValue<'a>>,
        key: SampleKey,
        last_other: &mut Option<usize>,
        out: &mut Records<'_>,
    ) -> Result<()> {
        if let Some(value) = &value
            && let Some(ty) = value.value_type().filter(|ty| ty.is_array())
            && value.count()?.saturating_mul(ty.width()) > MOST_COMPONENTS
        {
            return out.put(&[IN_CLIP, key.0.to_bits()]);
        }
        match value.map_or(Ok(Value::Block), |value| value.to_anchored())? {
            Value::Numbers(Numbers { ty, storage }) => {
                let index = self.types.iter().position(|it| *it == ty).unwrap_or_else(|| {
                    self.types.push(ty);
                    self.types.len() - 1
                });
                out.put(&[NUMBERS, index as u64, storage.len() as u64])?;
                match storage {
                    Storage::Bool(all) => out.put(&Vec::from_iter(all.into_iter().map(u8::from))),
                    Storage::UChar(all) => out.put(&all),
                    Storage::Int(all) => out.put(&all),
                    Storage::UInt(all) => out.put(&all),
                    Storage::Int64(all) => out.put(&all),
                    Storage::UInt64(all) => out.put(&all),
                    Storage::Float(all) => out.put(&all),
                    Storage::Double(all) => out.put(&all),
                }
            }
            other => {
                let index =
                    last_other.filter(|&at| self.others[at] == other).unwrap_or_else(|| {
                        self.others.push(other);
                        self.others.len() - 1
                    });
                *last_other = Some(index);
                out.put(&[OTHER, index as u64])
            }
        }
    }

    /// The next sample, and its time on the stage.
    pub(super) fn next(&mut self, replay: &mut Replay) -> Result<Option<(f64, Spooled)>> {
        let Some(file) = &mut self.file else { return Ok(None) };
        while replay.left_in_run == 0 {
            let Some(run) = replay.runs.next() else { return Ok(None) };
            file.seek(SeekFrom::Start(run.position)).map_err(failure)?;
            replay.left_in_run = run.count;
        }
        replay.left_in_run -= 1;
        let head = read::<u64>(file, 3)?;
        // Rounding can give the last sample of a window the time of the next.
        let time = f64::from_bits(head[0]);
        let time = replay.last_time.filter(|&last| last >= time).map_or(time, f64::next_up);
        replay.last_time = Some(time);
        let sample = match head[1] {
            IN_CLIP => Spooled::InClip(SampleKey(f64::from_bits(head[2]))),
            OTHER => Spooled::Value(self.others[head[2] as usize].clone()),
            _ => Spooled::Value(read_numbers(file, self.types[head[2] as usize])?.into()),
        };
        Ok(Some((time, sample)))
    }
}

/// The attributes on the stage of `any` that each long set animates.
fn long_clip_sets(any: Attribute<'_>) -> FastMap<usize, Vec<Sampler<'_>>> {
    let mut sets = FastMap::<_, Vec<_>>::default();
    let prims = walk::prims(any.prim().stage()).filter(|prim| prim.may_have_clips());
    // An error comes again when the walk gets to its attribute.
    for animation in prims.flat_map(|prim| prim.attributes()).flat_map(Attribute::animation) {
        if let Animation::Samples(sampler) = animation
            && let Some(set) = sampler.long_clip_set()
        {
            sets.entry(set).or_default().push(sampler);
        }
    }
    sets
}

struct Records<'f> {
    out: BufWriter<&'f File>,
    position: u64,
}

impl Records<'_> {
    fn put<T: Pod>(&mut self, numbers: &[T]) -> Result<()> {
        self.position += size_of_val(numbers) as u64;
        self.out.write_all(bytemuck::cast_slice(numbers)).map_err(failure)
    }
}

fn read<T: Pod>(file: &mut impl Read, count: usize) -> Result<Vec<T>> {
    let mut numbers = vec![Zeroable::zeroed(); count];
    file.read_exact(bytemuck::cast_slice_mut(&mut numbers)).map_err(failure)?;
    Ok(numbers)
}

fn read_numbers(file: &mut impl Read, ty: ValueType) -> Result<Numbers> {
    let count = read::<u64>(file, 1)?[0] as usize;
    let storage = match ty.scalar() {
        Scalar::Bool => {
            Storage::Bool(read::<u8>(file, count)?.into_iter().map(|it| it != 0).collect())
        }
        Scalar::UChar => Storage::UChar(read(file, count)?),
        Scalar::Int => Storage::Int(read(file, count)?),
        Scalar::UInt => Storage::UInt(read(file, count)?),
        Scalar::Int64 => Storage::Int64(read(file, count)?),
        Scalar::UInt64 => Storage::UInt64(read(file, count)?),
        Scalar::Half | Scalar::Float => Storage::Float(read(file, count)?),
        _ => Storage::Double(read(file, count)?),
    };
    Ok(Numbers { ty, storage })
}

fn failure(cause: io::Error) -> Error {
    Error::io("the temporary file for value clips", cause)
}
