use usda_stream::geom::{ColorSpace, PreviewSurface, TextureChannel, TextureWrap};
use usda_stream::{ErrorKind, Result};

use crate::{prim, stage};

/// A material whose surface shader has `inputs`, beside `nodes`.
fn surface(id: &str, inputs: &str, nodes: &str) -> Result<Option<PreviewSurface>> {
    let output = if id.starts_with("ND_") { "mtlx:surface" } else { "surface" };
    let stage = stage(&format!(
        "def Material 'M' {{
            token outputs:{output}.connect = </M/S.outputs:out>
            def Shader 'S' {{ token info:id = '{id}'\n{inputs}\n}}
            {nodes}
        }}"
    ));
    PreviewSurface::new(prim(&stage, "/M"), 5.0)
}

fn preview(inputs: &str, nodes: &str) -> PreviewSurface {
    surface("UsdPreviewSurface", inputs, nodes).unwrap().unwrap()
}

#[test]
fn values_come_through_interface_inputs_and_node_graphs_or_are_the_defaults() {
    let surface = preview(
        "float inputs:metallic.timeSamples = {0: 0, 10: 1}
        int inputs:useSpecularWorkflow = 1
        color3f inputs:diffuseColor.connect = </M/G.outputs:tint>
        float inputs:opacity = 0.25
        float inputs:opacity.connect = </M.inputs:unset>",
        "color3d inputs:tint = (1, 0.5, 0)
        float inputs:unset
        def NodeGraph 'G' {
            color3f inputs:tint = (0, 0, 1)
            color3f inputs:tint.connect = </M.inputs:tint>
            color3f outputs:tint.connect = </M/G.inputs:tint>
        }",
    );
    assert_eq!(surface.diffuse_color().value(), [1.0, 0.5, 0.0]);
    let numbers = [surface.metallic(), surface.opacity(), surface.roughness(), surface.ior()];
    assert_eq!(numbers.map(|it| it.value()), [0.5, 0.25, 0.5, 1.5]);
    assert!(surface.use_specular_workflow().value());
}

#[test]
fn a_texture_has_the_same_facts_in_either_spelling() {
    for (prefix, pair, repeat) in [("", "float2", "repeat"), ("ND_", "vector2", "periodic")] {
        let surface = preview(
            "float inputs:roughness.connect = </M/T.outputs:g>",
            &format!(
                "string inputs:set = 'uv2'
                def Shader 'T' {{
                    token info:id = '{prefix}UsdUVTexture'
                    asset inputs:file = @rough.png@
                    float2 inputs:st.connect = </M/X.outputs:result>
                    string inputs:wrapS = '{repeat}'; token inputs:wrapT = 'mirror'
                    float4 inputs:scale = (1, 2, 3, 4); float4 inputs:bias = (5, 6, 7, 8)
                    float4 inputs:fallback = (0, 0.75, 0, 1)
                    token inputs:sourceColorSpace = 'raw'
                }}
                def Shader 'X' {{
                    token info:id = '{prefix}UsdTransform2d'
                    float2 inputs:in.connect = </M/P.outputs:result>
                    float inputs:rotation = 90; float2 inputs:scale = (2, 3); float2 inputs:translation = (4, 5)
                }}
                def Shader 'P' {{
                    token info:id = '{prefix}UsdPrimvarReader_{pair}'
                    string inputs:varname.connect = </M.inputs:set>
                }}"
            ),
        );
        let texture = surface.roughness().texture().unwrap();
        assert_eq!(
            (texture.asset().as_str(), texture.primvar().unwrap().as_str()),
            ("rough.png", "uv2")
        );
        assert_eq!(
            (texture.channel(), texture.color_space()),
            (TextureChannel::Green, ColorSpace::Raw)
        );
        assert_eq!(texture.wrap(), [TextureWrap::Repeat, TextureWrap::Mirror]);
        assert_eq!([texture.scale(), texture.bias()], [[1.0, 2.0, 3.0, 4.0], [5.0, 6.0, 7.0, 8.0]]);
        assert_eq!(
            texture.transform().map(|it| it.map(f32::round)),
            [[0.0, 2.0], [-3.0, 0.0], [4.0, 5.0]]
        );
        assert_eq!(surface.roughness().value(), 0.75);
    }
}

#[test]
fn materialx_images_come_through_the_nodes_that_pick_scale_and_decode() {
    let node =
        |name, id, body| format!("def Shader '{name}' {{ token info:id = 'ND_{id}'; {body}; }}\n");
    let nodes = [
        node("UV", "texcoord_vector2", "int inputs:index = 1"),
        node(
            "Tiles",
            "multiply_vector2FA",
            "float2 inputs:in1.connect = </M/UV.outputs:out>; float inputs:in2 = 4",
        ),
        node(
            "Image",
            "image_color4",
            "asset inputs:file = @a.png@ (colorSpace = 'srgb_texture'); float2 inputs:texcoord.connect = </M/Tiles.outputs:out>; string inputs:uaddressmode = 'clamp'",
        ),
        node("Parts", "separate4_color4", "color4f inputs:in.connect = </M/Image.outputs:out>"),
        node(
            "Color",
            "convert_color4_color3",
            "color4f inputs:in.connect = </M/Image.outputs:out>",
        ),
        node("Tint", "constant_color3", "color3f inputs:value = (1, 0.5, 0)"),
        node(
            "Tinted",
            "multiply_color3",
            "color3f inputs:in1.connect = </M/Tint.outputs:out>; color3f inputs:in2.connect = </M/Color.outputs:out>",
        ),
        node("Bumps", "RealityKitTexture2D_vector3", "asset inputs:file = @n.png@"),
        node("Normal", "normal_map_decode", "float3 inputs:in.connect = </M/Bumps.outputs:out>"),
    ];
    let inputs = "color3f inputs:diffuseColor.connect = </M/Tinted.outputs:out>
        float inputs:opacity.connect = </M/Parts.outputs:outa>
        float3 inputs:normal.connect = </M/Normal.outputs:out>";
    let surface =
        surface("ND_UsdPreviewSurface_surfaceshader", inputs, &nodes.concat()).unwrap().unwrap();
    let color = surface.diffuse_color().texture().unwrap();
    assert_eq!((color.scale(), color.color_space()), ([1.0, 0.5, 0.0, 1.0], ColorSpace::Srgb));
    assert_eq!((color.primvar().unwrap().as_str(), color.transform()[1]), ("st1", [0.0, 4.0]));
    assert_eq!(color.wrap(), [TextureWrap::Clamp, TextureWrap::Repeat]);
    assert_eq!(surface.opacity().texture().unwrap().channel(), TextureChannel::Alpha);
    let normal = surface.normal().texture().unwrap();
    assert_eq!(
        (normal.scale()[0], normal.bias()[0], normal.color_space()),
        (2.0, -1.0, ColorSpace::Raw)
    );
}

#[test]
fn an_input_names_its_primvar_or_the_node_that_is_not_understood() {
    let surface = preview(
        "color3f inputs:diffuseColor.connect = </M/P.outputs:result>\nfloat inputs:metallic.connect = </M/N.outputs:out>",
        "def Shader 'P' { token info:id = 'UsdPrimvarReader_float3'; token inputs:varname = 'tint'; float3 inputs:fallback = (1, 1, 0); }
        def Shader 'N' { token info:id = 'ND_noise3d_float'; }",
    );
    assert_eq!(
        (surface.diffuse_color().primvar().unwrap().as_str(), surface.diffuse_color().value()),
        ("tint", [1.0, 1.0, 0.0])
    );
    assert_eq!(surface.metallic().unknown_node().unwrap(), "ND_noise3d_float");
}

#[test]
fn another_shader_is_refused_by_name() {
    let error = surface("PxrSurface", "", "").unwrap_err();
    assert!(error.kind() == ErrorKind::Unsupported && error.message().contains("PxrSurface"));
    assert_eq!(PreviewSurface::new(prim(&stage("def Material 'M' {}"), "/M"), 0.0).unwrap(), None);
}

#[test]
fn circles_end() {
    let inputs = "float inputs:metallic.connect = </M/Twice.outputs:out>";
    let twice = "def Shader 'Twice' {
        token info:id = 'ND_add_float'
        float inputs:in1.connect = </M/Twice.outputs:out>; float inputs:in2.connect = </M/Twice.outputs:out>
    }";
    assert!(preview(inputs, twice).metallic().unknown_node().is_some());
    let error = surface("UsdPreviewSurface", "float inputs:ior.connect = </M/S.inputs:ior>", "")
        .unwrap_err();
    assert!(error.message().contains("circle"));
}
