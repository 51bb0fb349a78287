use std::fs;
use std::io::{Cursor, Write};

use image::{DynamicImage, ImageFormat, Rgba, RgbaImage};
use serde_json::{Value, json};
use tempfile::TempDir;
use usda_stream::export::{SceneExporter, SceneFormat};
use usda_stream::stage::Stage;

use crate::glb::{Glb, exporter};

const QUAD: &str = "
    int[] faceVertexCounts = [3, 3]
    int[] faceVertexIndices = [0, 1, 2, 2, 1, 3]
    point3f[] points = [(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 1, 0)]
    texCoord2f[] primvars:st = [(0, 0), (1, 0), (0, 1), (1, 1)] (interpolation = 'vertex')
    color3f[] primvars:displayColor = [(1, 0, 1)]
";

fn encoded(image: DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).map(|()| bytes.into_inner()).unwrap()
}

fn png(size: u32, color: [u8; 4]) -> Vec<u8> {
    encoded(RgbaImage::from_pixel(size, size, Rgba(color)).into(), ImageFormat::Png)
}

/// A material with the `inputs`, in which `<T.rgb>` stands for an output of the texture `T`. Each
/// texture is the image of its name, with more inputs.
fn material(name: &str, inputs: &str, textures: &[(&str, &str)]) -> String {
    let texture = |(name, inputs): &(&str, &str)| {
        format!(
            "def Shader '{name}' {{ token info:id = 'UsdUVTexture'; asset inputs:file = @{name}.png@\n{inputs}\n}}\n"
        )
    };
    let inputs = textures.iter().fold(inputs.to_owned(), |inputs, (texture, _)| {
        inputs.replace(&format!("<{texture}."), &format!("</{name}/{texture}.outputs:"))
    });
    format!(
        "def Material '{name}' {{
            token outputs:surface.connect = </{name}/S.outputs:surface>
            def Shader 'S' {{ token info:id = 'UsdPreviewSurface'\n{inputs}\n}}
            {}
        }}\n",
        textures.iter().map(texture).collect::<String>()
    )
}

/// A stage in a folder with some images, whose mesh is bound to `/M` and has `more`.
fn scene(materials: &str, more: &str) -> (Stage, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let text = format!(
        "#usda 1.0\n{materials}\ndef Mesh 'Quad' {{ {QUAD}\nrel material:binding = </M>\n{more}\n}}\n"
    );
    let files = [
        ("scene.usda", text.into_bytes()),
        ("A.png", png(2, [10, 20, 30, 40])),
        ("B.png", png(4, [200, 100, 50, 255])),
        ("Photo.png", encoded(DynamicImage::new_rgb8(8, 8), ImageFormat::Jpeg)),
        ("Cut.png", png(64, [1, 2, 3, 4])[..60].to_vec()),
        ("tile.1001.png", png(2, [255, 0, 0, 255])),
        ("tile.1012.png", png(2, [0, 255, 0, 255])),
    ];
    files.iter().for_each(|(name, bytes)| fs::write(folder.path().join(name), bytes).unwrap());
    (Stage::open(folder.path().join("scene.usda")).unwrap(), folder)
}

fn convert(inputs: &str, textures: &[(&str, &str)]) -> (Value, Glb) {
    let glb = Glb::of(&scene(&material("M", inputs, textures), "").0);
    (glb.json["materials"][0].clone(), glb)
}

fn attributes(glb: &Glb, primitive: usize) -> &Value {
    &glb.json["meshes"][0]["primitives"][primitive]["attributes"]
}

const DIFFUSE: &str = "color3f inputs:diffuseColor.connect = <A.rgb>";

#[test]
fn values_become_factors_and_replace_the_display_colour() {
    let (material, glb) = convert(
        "color3f inputs:diffuseColor = (0.1, 0.2, 7); float inputs:opacity = 0.5; float inputs:metallic = 1
        color3f inputs:emissiveColor = (4, 2, 0); float inputs:clearcoat = 0.25; float inputs:ior = 1.33",
        &[],
    );
    let expected = json!({
        "name": "M",
        "doubleSided": false,
        "alphaMode": "BLEND",
        "pbrMetallicRoughness": {"baseColorFactor": [0.1, 0.2, 1.0, 0.5], "metallicFactor": 1.0, "roughnessFactor": 0.5},
        "emissiveFactor": [1.0, 0.5, 0.0],
        "extensions": {
            "KHR_materials_emissive_strength": {"emissiveStrength": 4.0},
            "KHR_materials_clearcoat": {"clearcoatFactor": 0.25, "clearcoatRoughnessFactor": 0.01},
            "KHR_materials_ior": {"ior": 1.33},
        },
    });
    assert_eq!((material, glb.count("extensionsUsed")), (expected, 3));
    assert!(attributes(&glb, 0).get("COLOR_0").is_none());
}

#[test]
fn an_image_that_fits_is_embedded_once_and_byte_for_byte() {
    let inputs = format!(
        "{DIFFUSE}; float inputs:opacity.connect = <A.a>; float inputs:opacityThreshold = 0.25
        float inputs:occlusion.connect = <B.r>; float inputs:roughness.connect = <B.g>; float inputs:metallic.connect = <B.b>
        color3f inputs:emissiveColor.connect = <Photo.rgb>"
    );
    let textures = [
        ("A", "float4 inputs:scale = (1, 0.5, 0, 1); token inputs:wrapT = 'mirror'"),
        ("B", ""),
        ("Photo", ""),
    ];
    let (material, glb) = convert(&inputs, &textures);
    let surface = &material["pbrMetallicRoughness"];
    assert_eq!(glb.image_file(&surface["baseColorTexture"]), png(2, [10, 20, 30, 40]));
    assert_eq!(glb.image_file(&surface["metallicRoughnessTexture"]), png(4, [200, 100, 50, 255]));
    assert_eq!(material["occlusionTexture"], surface["metallicRoughnessTexture"]);
    assert_eq!(
        (glb.count("images"), &glb.json["images"][2]["mimeType"]),
        (3, &json!("image/jpeg"))
    );
    assert_eq!(surface["baseColorFactor"], json!([1.0, 0.5, 0.0, 1.0]));
    assert_eq!([&material["alphaMode"], &material["alphaCutoff"]], [&json!("MASK"), &json!(0.25)]);
    assert_eq!(glb.json["samplers"][0], json!({"wrapS": 10497, "wrapT": 33648}));
}

#[test]
fn channels_are_repacked_with_their_scale_and_bias_at_the_larger_size() {
    let inputs = format!(
        "{DIFFUSE}; float inputs:opacity.connect = <B.g>
        float inputs:roughness.connect = <B.r>; float inputs:metallic.connect = <A.a>"
    );
    let inverted = "float4 inputs:scale = (-1, 1, 1, 1); float4 inputs:bias = (1, 0, 0, 0)";
    let (material, glb) = convert(&inputs, &[("A", ""), ("B", inverted)]);
    let surface = &material["pbrMetallicRoughness"];
    assert_eq!(
        glb.image(&surface["baseColorTexture"]),
        RgbaImage::from_pixel(4, 4, Rgba([10, 20, 30, 100]))
    );
    assert_eq!(glb.image(&surface["metallicRoughnessTexture"])[(3, 3)].0[1..3], [55, 40]);
}

#[test]
fn colour_spaces_are_converted_where_they_are_stated() {
    let inputs =
        "color3f inputs:diffuseColor.connect = <A.rgb>; float inputs:roughness.connect = <B.g>";
    let [raw, srgb] = ["raw", "sRGB"].map(|it| format!("token inputs:sourceColorSpace = '{it}'"));
    let (material, glb) = convert(inputs, &[("A", &raw), ("B", &srgb)]);
    assert_eq!(
        glb.image(&material["pbrMetallicRoughness"]["baseColorTexture"])[(0, 0)].0[..3],
        [56, 79, 96]
    );
    assert_eq!(
        glb.image(&material["pbrMetallicRoughness"]["metallicRoughnessTexture"])[(0, 0)][1],
        32
    );
}

#[test]
fn the_alpha_of_an_image_shows_only_if_the_opacity_reads_it() {
    let (material, glb) = convert(&format!("{DIFFUSE}; float inputs:opacity = 0.5"), &[("A", "")]);
    assert_eq!(
        glb.image(&material["pbrMetallicRoughness"]["baseColorTexture"])[(0, 0)].0,
        [10, 20, 30, 255]
    );
}

#[test]
fn a_normal_map_is_brought_to_the_convention_of_gltf() {
    for (scale, bias, texel, strength) in [
        ("2, 2, 2", "-1, -1, -1", [200, 100, 50], 1.0),
        ("1, 1, 1", "0, 0, 0", [200, 100, 50], 1.0),
        ("2, -2, 2", "-1, 1, -1", [200, 155, 50], 1.0),
        ("6, 6, 2", "-3, -3, -1", [200, 100, 50], 3.0),
    ] {
        let range = format!("float4 inputs:scale = ({scale}, 1); float4 inputs:bias = ({bias}, 0)");
        let (material, glb) = convert("normal3f inputs:normal.connect = <B.rgb>", &[("B", &range)]);
        assert_eq!(glb.image(&material["normalTexture"])[(0, 0)].0[..3], texel);
        assert_eq!(material["normalTexture"]["scale"], strength);
    }
}

const TURNED: &str = "float2 inputs:st.connect = </M/A/X.outputs:result>
    def Shader 'X' {
        token info:id = 'UsdTransform2d'
        float inputs:rotation = 30; float2 inputs:scale = (2, -3); float2 inputs:translation = (0.25, 0.5)
    }";

/// Where `TURNED` takes the point (1, 1).
fn turned_corner() -> glam::Vec2 {
    glam::Vec2::from_angle(30f32.to_radians()).rotate([2.0, -3.0].into()) + glam::vec2(0.25, 0.5)
}

#[test]
fn a_texture_transform_reaches_the_same_texel_from_the_top() {
    let (material, glb) = convert(DIFFUSE, &[("A", TURNED)]);
    let transform = &material["pbrMetallicRoughness"]["baseColorTexture"]["extensions"]["KHR_texture_transform"];
    let pair = |name: &str| {
        glam::Vec2::from_array(serde_json::from_value(transform[name].clone()).unwrap())
    };
    let texcoord: [f32; 2] = glb.numbers(&attributes(&glb, 0)["TEXCOORD_0"])[3];
    let turn = glam::Vec2::from_angle(-transform["rotation"].as_f64().unwrap() as f32);
    let found = pair("offset") + turn.rotate(pair("scale") * glam::Vec2::from(texcoord));
    assert!(
        found.abs_diff_eq(glam::vec2(turned_corner().x, 1.0 - turned_corner().y), 1e-5),
        "{found}"
    );
}

#[test]
fn each_texture_has_the_coordinates_that_it_names() {
    let named = "float2 inputs:st.connect = </M/B/P.outputs:result>
        def Shader 'P' { token info:id = 'UsdPrimvarReader_float2'; string inputs:varname = 'baked'; }";
    let inputs = format!(
        "{DIFFUSE}; float inputs:occlusion.connect = <B.r>; float inputs:opacity.connect = <B.r>"
    );
    let baked = "float2[] primvars:baked = [(0.25, 0.25), (0.5, 0.5)] (interpolation = 'uniform')";
    let glb = Glb::of(&scene(&material("M", &inputs, &[("A", ""), ("B", named)]), baked).0);
    assert_eq!(glb.json["materials"][0]["occlusionTexture"]["texCoord"], 1);
    let second: Vec<[f32; 2]> = glb.numbers(&attributes(&glb, 0)["TEXCOORD_1"]);
    assert_eq!((second.len(), second[0], second[3]), (6, [0.25, 0.75], [0.5, 0.5]));
    // The opacity would have to share the image of the colour.
    assert_eq!(glb.report.omitted_textures(), 1);
}

#[test]
fn udim_tiles_are_laid_side_by_side() {
    let (material, glb) = convert(DIFFUSE, &[("A", "asset inputs:file = @tile.<UDIM>.png@")]);
    let texture = &material["pbrMetallicRoughness"]["baseColorTexture"];
    let atlas = glb.image(texture);
    assert_eq!(
        (atlas.dimensions(), atlas[(0, 3)].0, atlas[(3, 0)].0),
        ((4, 4), [255, 0, 0, 255], [0, 255, 0, 255])
    );
    assert_eq!(texture["extensions"]["KHR_texture_transform"]["scale"], json!([0.5, 0.5]));
}

#[test]
fn what_cannot_be_had_keeps_the_display_colour_and_is_counted() {
    let textured = |name: &str| material("M", &DIFFUSE.replace('A', name), &[(name, "")]);
    for (materials, words, counts) in [
        (textured("Missing"), "cannot find the texture @Missing.png@", (0, 1)),
        (textured("Cut"), "cannot read the texture @Cut.png@", (0, 1)),
        (textured("Photo"), "has 8 by 8 pixels, and the limit is 63", (0, 1)),
        (
            textured("A").replace("UsdUVTexture", "Marble"),
            "the node `Marble` is not evaluated",
            (1, 0),
        ),
        (textured("A").replace("UsdPreviewSurface", "Toon"), "the shader `Toon` is not", (1, 0)),
    ] {
        let limit = if words.contains("limit") { 63 } else { 1 << 20 };
        let glb = Glb::with(&exporter().pixel_limit(limit), &scene(&materials, "").0);
        assert!(glb.report.warnings()[0].message().contains(words), "{:?}", glb.report);
        assert_eq!((glb.report.omitted_shaders(), glb.report.omitted_textures()), counts);
        assert_eq!(glb.numbers::<[f32; 3]>(&attributes(&glb, 0)["COLOR_0"])[0], [1.0, 0.0, 1.0]);
        assert_eq!(glb.count("images"), 0);
    }
}

/// The export of a quad whose colour is an image file with these bytes.
fn with_image(bytes: &[u8]) -> Glb {
    let (stage, folder) = scene(&material("M", DIFFUSE, &[("A", "")]), "");
    fs::write(folder.path().join("A.png"), bytes).unwrap();
    Glb::of(&stage)
}

#[test]
fn a_file_that_only_a_lenient_decoder_reads_is_not_passed_on() {
    let whole = png(2, [10, 20, 30, 255]);
    let glb = with_image(&whole[..whole.len() - 4]);
    let texture = &glb.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"];
    assert!(glb.image_file(texture).ends_with(&whole[whole.len() - 12..]));
    assert_eq!(glb.image(texture)[(1, 1)].0, [10, 20, 30, 255]);

    let photo = encoded(DynamicImage::new_rgb8(64, 64), ImageFormat::Jpeg);
    let glb = with_image(&photo[..photo.len() - 20]);
    assert!(glb.report.warnings()[0].message().ends_with("the file is cut short"));
    assert_eq!((glb.count("images"), glb.report.omitted_textures()), (0, 1));
}

#[test]
fn the_limit_holds_for_the_pixels_that_an_exr_stores_but_does_not_show() {
    let mut exr = encoded(DynamicImage::new_rgb32f(2, 2), ImageFormat::OpenExr);
    assert_eq!(with_image(&exr).count("images"), 1);
    let name = b"dataWindow\0box2i\0";
    let right = exr.windows(name.len()).position(|it| it == name).unwrap() + name.len() + 12;
    exr[right..right + 4].copy_from_slice(&(1u32 << 29).to_le_bytes());
    let report = with_image(&exr).report;
    assert!(
        report.warnings()[0].message().contains("bytes of pixels, and the limit"),
        "{report:?}"
    );
}

#[test]
fn the_sizes_in_a_chunk_of_an_exr_are_not_believed() {
    use exr::prelude::*;
    let pixels = SpecificChannels::rgb(|_| (f16::ONE, f16::ONE, f16::ZERO));
    let encoding = Encoding { compression: Compression::DWAA(None), ..Encoding::UNCOMPRESSED };
    let mut file = Cursor::new(Vec::new());
    Image::from_encoded_channels((32, 32), encoding, pixels)
        .write()
        .to_buffered(&mut file)
        .unwrap();
    let mut file = file.into_inner();
    assert_eq!(with_image(&file).count("images"), 1);
    let mut chunks = exr::block::read(Cursor::new(&file), true).unwrap().all_chunks(true).unwrap();
    let exr::block::chunk::CompressedBlock::ScanLine(only) =
        chunks.next().unwrap().unwrap().compressed_block
    else {
        panic!()
    };
    let second_counter = file.len() - only.compressed_pixels_le.len() + 8;
    file[second_counter + 6] = 1;
    assert!(with_image(&file).report.warnings()[0].message().ends_with("are damaged"));
}

const SUBSET: &str = "def GeomSubset 'Top' { token familyName = 'materialBind'; int[] indices = [1]; rel material:binding = </N>; }";

#[test]
fn each_subset_is_a_primitive_and_the_rest_is_one_more() {
    let glb = Glb::of(&scene(&(material("M", "", &[]) + &material("N", "", &[])), SUBSET).0);
    let primitives = glb.json["meshes"][0]["primitives"].as_array().unwrap().iter();
    let found = primitives.map(|it| {
        (glb.item("materials", &it["material"])["name"].clone(), glb.numbers::<u32>(&it["indices"]))
    });
    assert_eq!(Vec::from_iter(found), [(json!("M"), vec![0, 1, 2]), (json!("N"), vec![2, 1, 3])]);
    assert_eq!(attributes(&glb, 0), attributes(&glb, 1));
}

#[test]
fn instances_with_other_materials_share_their_vertices() {
    let instance = |name| {
        format!(
            "def '{name}' (instanceable = true; references = </Asset>) {{ rel material:binding = </For{name}>; }}\n"
        )
    };
    let glb = Glb::of(&crate::stage(
        &[
            format!("class 'Asset' {{ def Mesh 'Q' {{ {QUAD} }}\n}}\n"),
            instance("A"),
            instance("B"),
            material("ForA", "", &[]),
            material("ForB", "", &[]),
        ]
        .concat(),
    ));
    assert_eq!(
        [&glb.json["materials"][0]["name"], &glb.json["materials"][1]["name"]],
        ["ForA", "ForB"]
    );
    assert_eq!(attributes(&glb, 0), &glb.json["meshes"][1]["primitives"][0]["attributes"]);
}

#[test]
fn a_constant_primvar_gives_an_input_and_the_display_opacity_counts() {
    let reader = "float inputs:metallic.connect = </M/S/P.outputs:result>
        def Shader 'P' { token info:id = 'UsdPrimvarReader_float'; string inputs:varname = 'wear'; }";
    let glb = Glb::of(&scene(&material("M", reader, &[]), "float primvars:wear = 0.75").0);
    assert_eq!(glb.json["materials"][0]["pbrMetallicRoughness"]["metallicFactor"], 0.75);
    let glb = Glb::of(&scene("", "float[] primvars:displayOpacity = [0.25]").0);
    assert_eq!(glb.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"][3], 0.25);
}

#[test]
fn a_texture_is_found_in_a_package() {
    let (_, folder) = scene(&material("M", DIFFUSE, &[("A", "")]), "");
    let package = folder.path().join("scene.usdz");
    let mut zip = zip::ZipWriter::new(fs::File::create(&package).unwrap());
    for name in ["scene.usda", "A.png"] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&fs::read(folder.path().join(name)).unwrap()).unwrap();
        fs::remove_file(folder.path().join(name)).unwrap();
    }
    zip.finish().unwrap();
    assert_eq!(Glb::of(&Stage::open(package).unwrap()).count("images"), 1);
}

#[test]
fn an_obj_gets_a_library_and_its_images_beside_it() {
    let materials =
        material("M", DIFFUSE, &[("A", TURNED)]).replace("</M/", "</N/").replace("'M'", "'N'")
            + &material(
                "M",
                "color3f inputs:diffuseColor = (0.5, 0.25, 0); float inputs:opacity = 0.75",
                &[],
            );
    let ((stage, _inputs), folder) = (scene(&materials, SUBSET), tempfile::tempdir().unwrap());
    let exporter = SceneExporter::new(SceneFormat::Obj).materials(true);
    exporter.save(stage.root(), folder.path().join("my #1.obj")).unwrap();

    let read = |name: &str| fs::read(folder.path().join(name)).unwrap();
    let obj = String::from_utf8(read("my #1.obj")).unwrap();
    let after = |text: &str, keyword| {
        Vec::from_iter(text.lines().filter_map(|it| it.strip_prefix(keyword).map(str::to_owned)))
    };
    assert_eq!([after(&obj, "mtllib "), after(&obj, "usemtl ")], [&["my__1.mtl"][..], &["M", "N"]]);
    let corner: Vec<f32> = after(&obj, "vt ")[6].split(' ').map(|it| it.parse().unwrap()).collect();
    assert!(turned_corner().abs_diff_eq(glam::Vec2::from_slice(&corner), 1e-5));
    assert!(obj.ends_with("f 3/6/3 2/5/2 4/7/4\n"), "{obj}");
    let mtl = String::from_utf8(read("my__1.mtl")).unwrap();
    assert!(mtl.starts_with("newmtl M\nKd 0.5 0.25 0\nd 0.75\nPr 0.5\n"), "{mtl}");
    assert_eq!(read(&after(&mtl, "map_Kd ")[0]), png(2, [10, 20, 30, 40]));

    let mut alone = Vec::new();
    let report = exporter.write(stage.root(), &mut alone).unwrap();
    assert!(
        !alone.starts_with(b"mtllib")
            && report.warnings()[0].message().contains("materials are left out")
    );
}
