//! A filter that puts prims with a latitude and a longitude into a local frame: metres to the east,
//! to the north and up from a place of your choice. The stage keeps its geodetic coordinates.
//!
//! `cargo run --example wgs84_filter`

use glam::{DMat4, DVec3};
use usda_stream::geom::{Filter, FilteredPrim, Placements, Transform};
use usda_stream::stage::Stage;
use usda_stream::{Result, Source};

const SCENE: &str = r#"#usda 1.0
(
    metersPerUnit = 1
    upAxis = "Z"
)
def Cube "Observatory" { custom double3 wgs84:position = (51.4769, -0.0005, 46); }
def Cone "Mast" { custom double3 wgs84:position = (51.4869, -0.0005, 10); }
def Xform "Pier" {
    custom double3 wgs84:position = (51.4769, 0.0095, 5)
    def Sphere "Buoy" {}
}
"#;

/// From the frame at a latitude, a longitude and a height to the Earth-centred, Earth-fixed one.
fn east_north_up([latitude, longitude, height]: [f64; 3]) -> DMat4 {
    const EQUATORIAL_RADIUS: f64 = 6_378_137.0;
    const FLATTENING: f64 = 1.0 / 298.257_223_563;
    const ECCENTRICITY_SQUARED: f64 = FLATTENING * (2.0 - FLATTENING);

    let (sin_latitude, cos_latitude) = latitude.to_radians().sin_cos();
    let (sin_longitude, cos_longitude) = longitude.to_radians().sin_cos();
    let up = DVec3::new(cos_latitude * cos_longitude, cos_latitude * sin_longitude, sin_latitude);
    let east = DVec3::new(-sin_longitude, cos_longitude, 0.0);
    // The normal of the ellipsoid meets the polar axis this far below the surface, and off centre.
    let depth = EQUATORIAL_RADIUS / (1.0 - ECCENTRICITY_SQUARED * sin_latitude.powi(2)).sqrt();
    let position = up * (depth + height) - DVec3::Z * depth * ECCENTRICITY_SQUARED * sin_latitude;
    DMat4::from_cols(
        east.extend(0.0),
        up.cross(east).extend(0.0),
        up.extend(0.0),
        position.extend(1.0),
    )
}

struct LocalFrame {
    from_earth: DMat4,
}

impl Filter for LocalFrame {
    fn apply(&self, prim: &mut FilteredPrim<'_>) -> Result<()> {
        let attribute = prim.prim().attribute("wgs84:position");
        if let Some(position) = attribute.map_or(Ok(None), |it| it.get(prim.time()))? {
            let frame =
                Transform::from((self.from_earth * east_north_up(position)).to_cols_array_2d());
            // The prim's own operations still count, within the frame at its position.
            let (own, _) = prim.transform();
            prim.set_world_transform(own.then(&frame));
        }
        Ok(())
    }
}

fn main() -> Result<()> {
    let stage = Stage::new(Source::from(SCENE))?;
    let frame = LocalFrame { from_earth: east_north_up([51.4769, -0.0005, 0.0]).inverse() };
    for placement in Placements::new(stage.root(), 0.0).filtered(frame) {
        let placement = placement?;
        let [east, north, up] = placement.transform().point([0.0; 3]);
        println!("{}: {east:.1} m east, {north:.1} m north, {up:.1} m up", placement.path());
    }
    Ok(())
}
