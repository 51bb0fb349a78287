//! Starts the writer of each format, with the readers that suit it.

use std::path::Path;

use super::materials::{Materials, SharedMappings};
use super::part_reader::PartReader;
use super::{
    FormatWriter, Readers, SceneExporter, SceneReport, SideFiles, contents, glb, obj, ply,
};
use crate::error::{Error, ErrorKind, Result};
use crate::export::sink::Buffered;
use crate::geom::{Channels, Placements};
use crate::stage::Stage;

pub(super) struct Setup<'e, 'a> {
    pub(super) options: &'e SceneExporter,
    pub(super) stage: &'a Stage,
    pub(super) time: f64,
    pub(super) scratch: Option<&'e Path>,
}

type Started<'o, 'a> = (Box<dyn FormatWriter<'a> + 'o>, Readers<'a>);

impl<'a> Setup<'_, 'a> {
    fn channels(&self) -> Channels {
        Channels::ALL.widths(false).ids(false).computed_normals(self.options.normals)
    }

    fn materials(&self, is_wanted: bool, shared_mappings: SharedMappings) -> Materials<'a> {
        Materials::new(self.stage, self.time, is_wanted, shared_mappings, self.options.pixel_limit)
    }

    pub(super) fn ply<'o>(
        &self,
        out: &'o mut Buffered<'_>,
        placements: &Placements<'_>,
    ) -> Result<Started<'o, 'a>> {
        let &SceneExporter { doubles, normals, shapes, segments, .. } = self.options;
        let colors = contents::has_colors(self.stage, shapes);
        let channels = self.channels().normals(normals).texcoords(false).colors(colors);
        let parts = PartReader::new(channels, segments).caching();
        // Splats count as colours, so a stage without those needs no second look.
        let splats = (shapes && colors).then(|| contents::only_splats(self.stage, placements));
        let writer: Box<dyn FormatWriter<'a>> = match splats.flatten() {
            Some(degree) => Box::new(ply::SplatPly::new(out, self.scratch, doubles, degree)?),
            None => Box::new(ply::Ply::new(
                out,
                self.scratch,
                ply::VertexLayout { doubles, normals, colors },
            )?),
        };
        Ok((writer, Readers { parts, materials: self.materials(false, SharedMappings::All) }))
    }

    pub(super) fn obj<'o>(
        &self,
        out: &'o mut Buffered<'_>,
        files: Option<SideFiles<'o>>,
        report: &mut SceneReport,
    ) -> Result<Started<'o, 'a>> {
        let &SceneExporter { doubles, shapes, segments, materials, .. } = self.options;
        let has_materials = materials && contents::has_materials(self.stage);
        if has_materials && files.is_none() {
            let message = "the materials are left out: only an .obj in a folder can have an .mtl";
            report.warn(Error::new(ErrorKind::Unsupported, message));
        }
        let files = files.filter(|_| has_materials);
        let materials = self.materials(files.is_some(), SharedMappings::All);
        let writer = obj::Obj::new(out, doubles, contents::has_colors(self.stage, shapes), files)?;
        let parts = PartReader::new(self.channels(), segments).caching();
        Ok((Box::new(writer), Readers { parts, materials }))
    }

    pub(super) fn glb<'o>(
        &self,
        out: &'o mut Buffered<'_>,
        report: &mut SceneReport,
    ) -> Result<Started<'o, 'a>>
    where
        'a: 'o,
    {
        if self.options.doubles {
            let error = Error::new(ErrorKind::Usage, "a .glb holds only floats");
            return Err(
                error.with_help("export to .ply or .obj, or leave out `SceneExporter::doubles`")
            );
        }
        let writer = glb::Glb::new(out, self.scratch, self.stage, self.time, report)?;
        let parts = PartReader::new(self.channels(), self.options.segments).without_infinity();
        let materials = self.materials(self.options.materials, SharedMappings::Pairs);
        Ok((Box::new(writer), Readers { parts, materials }))
    }
}
