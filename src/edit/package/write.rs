//! Writes the members of a planned package.

use std::io::{Read, Seek, Write};

use super::contents::{Contents, Specs};
use super::links::NewPaths;
use super::relink::Relinker;
use super::spool::Spool;
use super::zip::{self, ZipWriter};
use super::{Member, Package};
use crate::layer::SinkOptions;
use crate::{Bytes, Error, ErrorKind, LayerFormat, Result};

/// So much is summed and written while it is in the cache, and then given back.
const CHUNK: usize = 1 << 20;

impl Package<'_> {
    /// Writes the package from where `out` stands, which is taken as the start of the file. The same
    /// scene gives the same bytes.
    ///
    /// Crate files that get new paths are made first, in the [scratch
    /// folder](super::Packager::scratch_folder), so nothing reaches `out` unless all fits.
    ///
    /// # Errors
    ///
    /// The first of the [`problems`](Self::problems), unless the packager was told to
    /// [keep going](super::Packager::keep_going). [`ErrorKind::Limit`] if those crate files take the
    /// package to 4 GiB, and any error in their values. [`ErrorKind::Io`] if `out` fails, or a file
    /// is no longer as it was.
    pub fn write(&self, out: impl Write + Seek) -> Result<()> {
        if let Some(problem) = self.problems.first().filter(|_| !self.packager.keep_going) {
            return Err(problem.clone());
        }
        let report = |name: &str, done, total| {
            self.packager.progress.iter().for_each(|it| it(name, done, total));
            self.packager.loader.pass_checkpoint();
        };
        let report_spooled = |done| report(&self.members[0].name, done, 0);
        let mut spool = Spool::new(self.packager.scratch_folder.as_deref(), &report_spooled);
        let mut sizes = Vec::new();
        for member in &self.members {
            let size = match &member.contents {
                Contents::Crate(specs, new) => self.spool(&member.name, specs, new, &mut spool)?,
                contents => contents.known_size(),
            };
            sizes.push((member.name.as_str(), size));
        }
        zip::length(&sizes)?;

        spool.rewind()?;
        let (mut done, total) = (0, sizes.iter().map(|(_, size)| size).sum());
        let mut archive = ZipWriter::new(out);
        for (member, &(name, size)) in self.members.iter().zip(&sizes) {
            archive.member(name, size, |out| {
                self.read(member, size, &mut spool, &mut |chunk| {
                    out.write(chunk)?;
                    done += chunk.len() as u64;
                    report(name, done, total);
                    Ok(())
                })
            })?;
        }
        archive.finish()
    }

    /// Adds the crate file of the member `name` to `spool`, and gives its size.
    fn spool(
        &self,
        name: &str,
        specs: &Specs<'_>,
        new: &NewPaths,
        spool: &mut Spool<'_>,
    ) -> Result<u64> {
        let start = spool.position();
        let options = SinkOptions {
            is_parallel: self.packager.loader.threads() > 1,
            ..SinkOptions::default()
        };
        let outcome = LayerFormat::Crate.write_specs(&mut *spool, options, |sink| {
            let mut new_path = |path: &str| new.get(path).cloned();
            specs.walk(&mut Relinker::new(Some(sink), &mut new_path))
        });
        if spool.is_overfull() {
            return Err(zip::too_large(&format!("{name} takes this one past that")));
        }
        outcome.map(|()| spool.position() - start)
    }

    /// Gives the `size` bytes of `member` to `take`.
    fn read(
        &self,
        member: &Member<'_>,
        size: u64,
        spool: &mut Spool<'_>,
        take: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let mut copy = |bytes: &Bytes| {
            (0..).step_by(CHUNK).zip(bytes.chunks(CHUNK)).try_for_each(
                |(start, chunk): (usize, _)| {
                    take(chunk)?;
                    // The kernel maps the neighbours of a page with it, so the chunk before may be back.
                    bytes.release_for_good(start.saturating_sub(CHUNK)..start + chunk.len());
                    Ok(())
                },
            )
        };
        match &member.contents {
            Contents::Pieces(pieces) => pieces.iter().try_for_each(copy),
            Contents::Asset(asset, _) => match asset.read(&self.packager.loader)? {
                bytes if bytes.len() as u64 == size => copy(&bytes),
                _ => {
                    let message = format!("{} was changed while it was being packed", member.name);
                    Err(Error::new(ErrorKind::Io, message))
                }
            },
            Contents::Crate(..) => {
                let (mut buffer, mut left) = (vec![0; CHUNK.min(size as usize)], size as usize);
                while left > 0 {
                    let chunk = &mut buffer[..left.min(CHUNK)];
                    spool.read_exact(chunk)?;
                    take(chunk)?;
                    left -= chunk.len();
                }
                Ok(())
            }
        }
    }
}
