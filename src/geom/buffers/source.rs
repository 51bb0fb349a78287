//! Reads meshes, shapes and `TetMesh`es into the one form from which the buffers are filled.

use glam::DVec3;

use super::spread::{MeshChannels, Spread};
use super::{MeshBuffers, normals};
use crate::error::Result;
use crate::geom::deformation::Deformation;
use crate::geom::read::{Floats, authored_token};
use crate::geom::shape::Polygons;
use crate::geom::skel::Skin;
use crate::geom::{
    Geometry, Mesh, Placement, Primvar, PrimvarInterpolation, Shape, Topology, tet_mesh,
};
use crate::types::{TimeCode, Token};

/// What goes with the points and the topology that have just been put into the buffers.
#[derive(Default)]
pub(super) struct Surface {
    /// The points with all their digits, if they are authored so.
    pub(super) doubles: Option<Vec<[f64; 3]>>,
    /// `None` if no face is drawn.
    pub(super) channels: Option<MeshChannels>,
    /// What has yet to turn the normals.
    pub(super) skin: Option<Skin>,
}

/// The primvars that the materials of a mesh read, which take the place of the usual ones.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct MaterialPrimvars {
    /// The sets of texture coordinates. For one that is `None` or missing the usual set stands in,
    /// and failing that zeros.
    pub(crate) texcoords: Vec<Option<Token>>,
    pub(crate) color: Option<Token>,
}

/// A `Mesh`, or a `TetMesh`, whose attributes are the same but for its faces.
pub(super) struct MeshSource<'s, 'a> {
    pub(super) mesh: Mesh<'a>,
    pub(super) deformation: &'s Deformation<'a>,
    pub(super) primvars: Option<&'s MaterialPrimvars>,
}

impl MeshBuffers {
    /// `color` is for geometry that has none.
    pub(super) fn read_placement(
        &mut self,
        placement: &Placement<'_>,
        primvars: Option<&MaterialPrimvars>,
        color: Option<[f32; 3]>,
    ) -> Result<Surface> {
        let deformation = placement.deformation();
        match placement.geometry() {
            Geometry::Mesh(_) | Geometry::TetMesh(_) => {
                let source = MeshSource { mesh: Mesh(placement.holder), deformation, primvars };
                self.read_mesh(&source, color)
            }
            Geometry::Shape(shape) => Ok(self.read_shape(&shape, deformation, primvars, color)),
            _ => Ok(Surface::default()),
        }
    }

    pub(super) fn read_mesh(
        &mut self,
        source: &MeshSource<'_, '_>,
        color: Option<[f32; 3]>,
    ) -> Result<Surface> {
        let (base, holder) = (self.positions.len(), &source.mesh.0);
        let mut surface = self.read_points(source)?;
        let Self { channels, topology, warnings, .. } = self;
        let points = &self.positions[base..];
        let is_solid = holder.prim.is_a("TetMesh");
        match is_solid {
            true => *topology = tet_mesh::surface(holder, points, warnings)?,
            false => topology.read(holder, points.len(), warnings)?,
        }
        if topology.drawn_faces().next().is_none() {
            return Ok(surface);
        }

        let (mesh, count, mut data) = (&source.mesh, points.len(), MeshChannels::default());
        if channels.normals {
            data.normals =
                Spread::read(mesh.normals(), Primvar::to_floats, topology, count, warnings);
            let is_computed = match data.normals {
                Some(_) => !source.deformation.keeps_normals(),
                // A material is lit, and a viewer would show the facets of a subdivision surface.
                None => channels.computed_normals || source.primvars.is_some(),
            };
            if is_computed {
                let scheme = authored_token(holder.prim, "subdivisionScheme", TimeCode::DEFAULT)?;
                let is_flat = is_solid || matches!(scheme.as_deref(), Some("none" | "bilinear"));
                data.normals = Some(normals::compute(topology, points, is_flat));
            }
            surface.skin.take_if(|_| is_computed);
        }
        surface.skin.take_if(|_| data.normals.is_none());
        if channels.texcoords {
            let mut read = |name: Option<&Token>| {
                let named = name.and_then(|name| mesh.primvar(name).transpose()).transpose();
                let primvar =
                    named.and_then(|it| it.map_or_else(|| mesh.any_texcoords(), |it| Ok(Some(it))));
                Spread::read(primvar, Primvar::to_texcoords, topology, count, warnings)
            };
            match source.primvars.map_or(&[][..], |it| &it.texcoords) {
                [] => data.texcoords = read(None),
                names => {
                    let zeros = || Spread::constant([0.0; 2]);
                    let mut sets =
                        names.iter().map(|name| read(name.as_ref()).unwrap_or_else(zeros));
                    (data.texcoords, data.more_texcoords) = (sets.next(), sets.collect());
                }
            }
        }
        if channels.colors {
            let primvar = match source.primvars {
                Some(primvars) => primvars.color.as_ref().map_or(Ok(None), |it| mesh.primvar(it)),
                None => holder.colors(),
            };
            let own = Spread::read(primvar, Primvar::to_floats, topology, count, warnings);
            data.colors = own.or(color.map(Spread::constant));
        }
        Ok(Surface { channels: Some(data), ..surface })
    }

    pub(super) fn read_shape(
        &mut self,
        shape: &Shape,
        deformation: &Deformation<'_>,
        primvars: Option<&MaterialPrimvars>,
        color: Option<[f32; 3]>,
    ) -> Surface {
        let Polygons { mut points, counts, indices, normals, texcoords } =
            Polygons::of(shape, self.segments.unwrap_or(Shape::DEFAULT_SEGMENTS));
        if counts.is_empty() {
            return Surface::default();
        }
        deformation.deform(&mut points);
        let base = self.positions.len();
        self.positions.extend(points.into_iter().map(<[f32; 3]>::narrow));
        self.topology = Topology::new(counts, indices, false);

        let interpolation = PrimvarInterpolation::FaceVarying;
        let normals = self.channels.normals.then(|| match deformation.keeps_normals() {
            true => Spread { values: normals, interpolation },
            false => {
                let is_flat = matches!(shape, Shape::Cube { .. });
                normals::compute(&self.topology, &self.positions[base..], is_flat)
            }
        });
        let texcoords =
            self.channels.texcoords.then_some(Spread { values: texcoords, interpolation });
        let more_sets = primvars.iter().flat_map(|it| &it.texcoords).skip(1);
        let more_texcoords = more_sets.filter_map(|_| texcoords.clone()).collect();
        let colors = color.filter(|_| self.channels.colors).map(Spread::constant);
        let channels = MeshChannels { normals, texcoords, more_texcoords, colors };
        Surface { channels: Some(channels), ..Surface::default() }
    }

    /// Appends the points to the positions.
    ///
    /// Doubles are used far from the origin, where floats would merge the corners of a face. So the
    /// floats, from which faces are cut and normals computed, then count from the mesh's first point.
    fn read_points(&mut self, source: &MeshSource<'_, '_>) -> Result<Surface> {
        let holder = &source.mesh.0;
        let Some(field) = holder.field("points")? else { return Ok(Surface::default()) };
        let is_double = field.is_double(3)?;
        let (doubles, skin) = match source.deformation.open(holder, &field, &mut self.warnings)? {
            Some(mut deformed) => (deformed.read(field.count()?)?, deformed.into_skin()),
            None if is_double => (field.to_vec()?, None),
            None => return field.append(&mut self.positions).map(|()| Surface::default()),
        };
        let points = doubles.iter().copied().map(DVec3::from);
        let first = points.clone().find(|point| point.is_finite());
        let origin = first.filter(|_| is_double).unwrap_or_default();
        self.positions.extend(points.map(|point| (point - origin).as_vec3().to_array()));
        Ok(Surface { doubles: is_double.then_some(doubles), channels: None, skin })
    }
}
