//! The inputs of a `UsdPreviewSurface`.

use glam::{Affine2, Vec4};

use super::Texture;
use super::connections::{Producer, producer, shader_id};
use super::network::{Network, Signal};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::stage::Prim;
use crate::types::{TimeCode, Token};

const IDS: [&str; 2] = ["UsdPreviewSurface", "ND_UsdPreviewSurface_surfaceshader"];

/// One input of a [`PreviewSurface`]: a value, which a texture or a primvar may override.
#[derive(Clone, Debug, PartialEq)]
pub struct SurfaceInput<T> {
    value: T,
    source: Option<Source>,
}

#[derive(Clone, Debug, PartialEq)]
enum Source {
    Texture(Box<Texture>),
    Primvar(Token),
    UnknownNode(Token),
}

impl<T: Copy> SurfaceInput<T> {
    /// The value, or the shader's default. Under a texture or a primvar, it is what stands in
    /// where that is missing.
    pub fn value(&self) -> T {
        self.value
    }

    /// The texture that gives the input.
    pub fn texture(&self) -> Option<&Texture> {
        let Some(Source::Texture(texture)) = &self.source else { return None };
        Some(texture)
    }

    /// The name of the primvar that gives the input, such as `displayColor`.
    pub fn primvar(&self) -> Option<&Token> {
        let Some(Source::Primvar(name)) = &self.source else { return None };
        Some(name)
    }

    /// The `info:id` of the node that gives the input, if it computes something else.
    pub fn unknown_node(&self) -> Option<&Token> {
        let Some(Source::UnknownNode(id)) = &self.source else { return None };
        Some(id)
    }
}

/// The types of inputs.
trait Components: Copy {
    fn from_signal(components: Vec4) -> Self;
}

impl Components for f32 {
    fn from_signal(components: Vec4) -> Self {
        components.x
    }
}

impl Components for [f32; 3] {
    fn from_signal(components: Vec4) -> Self {
        components.truncate().into()
    }
}

impl Components for bool {
    fn from_signal(components: Vec4) -> Self {
        components.x != 0.0
    }
}

fn read<T: Components>(
    shader: Prim<'_>,
    time: TimeCode,
    name: &str,
    default: T,
) -> Result<SurfaceInput<T>> {
    let (value, source) = match Network::new(time).input(shader, name)? {
        None => (None, None),
        Some(Signal::Constant(value)) => (Some(value), None),
        Some(Signal::Texture(texture)) if texture.asset.as_str().is_empty() => {
            (texture.fallback, None)
        }
        Some(Signal::Texture(texture)) => (texture.fallback, Some(Source::Texture(texture))),
        Some(Signal::Primvar { name, fallback, transform }) if transform == Affine2::IDENTITY => {
            (fallback, name.map(Source::Primvar))
        }
        Some(Signal::Primvar { .. }) => {
            (None, Some(Source::UnknownNode(Token::new("ND_multiply"))))
        }
        Some(Signal::Unknown(id)) => (None, Some(Source::UnknownNode(id))),
    };
    Ok(SurfaceInput { value: value.map_or(default, T::from_signal), source })
}

macro_rules! preview_surface {
    ($($(#[$doc:meta])* $field:ident: $ty:ty = $name:literal, $default:expr;)*) => {
        /// The `UsdPreviewSurface` of a material at one time, with its connections followed through
        /// node graphs and interface inputs. The MaterialX spellings of its nodes count too.
        ///
        /// ```
        /// use usda_stream::Source;
        /// use usda_stream::geom::PreviewSurface;
        /// use usda_stream::stage::Stage;
        ///
        /// let stage = Stage::new(Source::from(
        ///     r#"#usda 1.0
        ///     def Material "Wood" {
        ///         float inputs:polish = 0.25
        ///         token outputs:surface.connect = </Wood/Surface.outputs:surface>
        ///         def Shader "Surface" {
        ///             uniform token info:id = "UsdPreviewSurface"
        ///             float inputs:roughness.connect = </Wood.inputs:polish>
        ///             color3f inputs:diffuseColor.connect = </Wood/Grain.outputs:rgb>
        ///         }
        ///         def Shader "Grain" {
        ///             uniform token info:id = "UsdUVTexture"
        ///             asset inputs:file = @grain.png@
        ///         }
        ///     }
        ///     "#,
        /// ))?;
        /// let wood = PreviewSurface::new(stage.root().child("Wood").unwrap(), 0.0)?.unwrap();
        /// assert_eq!(wood.roughness().value(), 0.25);
        /// assert_eq!(wood.diffuse_color().texture().unwrap().asset().as_str(), "grain.png");
        /// # Ok::<(), usda_stream::Error>(())
        /// ```
        #[derive(Clone, Debug, PartialEq)]
        pub struct PreviewSurface {
            $($field: SurfaceInput<$ty>,)*
        }

        impl PreviewSurface {
            fn read(shader: Prim<'_>, time: TimeCode) -> Result<Self> {
                Ok(Self { $($field: read(shader, time, $name, $default)?,)* })
            }

            $(
                $(#[$doc])*
                pub fn $field(&self) -> &SurfaceInput<$ty> {
                    &self.$field
                }
            )*
        }
    };
}

preview_surface! {
    /// The albedo, in linear RGB.
    diffuse_color: [f32; 3] = "diffuseColor", [0.18; 3];
    /// The light that it gives off, in linear RGB.
    emissive_color: [f32; 3] = "emissiveColor", [0.0; 3];
    /// Whether [`specular_color`](Self::specular_color) takes the place of [`metallic`](Self::metallic).
    use_specular_workflow: bool = "useSpecularWorkflow", false;
    /// How much it reflects head-on.
    specular_color: [f32; 3] = "specularColor", [0.0; 3];
    /// From 0 for a dielectric to 1 for a metal.
    metallic: f32 = "metallic", 0.0;
    /// From 0 for a mirror to 1.
    roughness: f32 = "roughness", 0.5;
    /// The strength of a second, clear layer.
    clearcoat: f32 = "clearcoat", 0.0;
    /// The roughness of that layer.
    clearcoat_roughness: f32 = "clearcoatRoughness", 0.01;
    /// From 0 for transparent to 1.
    opacity: f32 = "opacity", 1.0;
    /// If it is above 0, the surface is cut out where the opacity is less, and opaque elsewhere.
    opacity_threshold: f32 = "opacityThreshold", 0.0;
    /// The index of refraction.
    ior: f32 = "ior", 1.5;
    /// The normal in tangent space, with components from -1 to 1.
    normal: [f32; 3] = "normal", [0.0, 0.0, 1.0];
    /// How far the surface moves along its normal.
    displacement: f32 = "displacement", 0.0;
    /// How much ambient light reaches it.
    occlusion: f32 = "occlusion", 1.0;
}

impl PreviewSurface {
    /// The surface of a `Material` prim, such as [`bound_material`](super::bound_material) names.
    /// That of `outputs:surface` comes before those for single renderers, as `outputs:mtlx:surface`.
    /// `None` if no shader is connected to any.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Unsupported`] if the material has only other shaders. Also if a value cannot be
    /// read, or connections run in a circle.
    pub fn new(material: Prim<'_>, time: impl Into<TimeCode>) -> Result<Option<Self>> {
        let mut outputs = Vec::from_iter(material.authored_attributes().iter().map(|it| it.name()));
        outputs.retain(|name| name.starts_with("outputs:") && name.ends_with(":surface"));
        outputs.sort_by_key(|&name| name != "outputs:surface");
        let mut other = None;
        for output in outputs {
            if let Some(Producer::Shader(shader, _)) = producer(material, output)? {
                let id = shader_id(shader)?;
                if IDS.contains(&id.as_str()) {
                    return Self::read(shader, time.into()).map(Some);
                }
                other.get_or_insert((shader, id));
            }
        }
        let Some((shader, id)) = other else { return Ok(None) };
        let name =
            if id.is_empty() { "with no `info:id`".to_owned() } else { quote(&id).to_string() };
        let message = format!("the shader {name} is not a `UsdPreviewSurface`");
        Err(Error::new(ErrorKind::Unsupported, message).with_subject(shader.path()))
    }
}
