//! Scenes of a user's own.

use std::io::{self, Cursor, Seek, SeekFrom, Write};

use usda_stream::{
    AssetPath, CrateWriter, Declaration, ErrorKind, Layer, LayerOffset, ListOp, ListPosition,
    Reference, Result, Specifier, Value, Variability, Writer,
};

use crate::support::{assert_fails, assert_same_facts, field, open};
use crate::{finish, with_prim, writer};

/// Makes the same calls to either kind of writer.
macro_rules! lamp {
    ($writer:expr) => {{
        let writer = &mut $writer;
        writer.metadata(
            "subLayers",
            Value::SubLayers(vec![(AssetPath::new("a.usda"), LayerOffset::new(1.0, 2.0))]),
        )?;
        writer.metadata("framesPerSecond", 24.0)?;
        writer.start_prim(Specifier::Def, Some("Xform"), "Lamp")?;
        let arcs = ListOp::new().with(ListPosition::Prepend, [Reference::new("b.usda")]);
        writer
            .metadata("references", arcs.with(ListPosition::Delete, [Reference::new("c.usda")]))?;
        writer.metadata("own", [1, 2])?;
        writer.reorder("properties", ["order", "size"])?;
        let order = Declaration::new("token[]", "order").with_variability(Variability::Uniform);
        writer.attribute(order, ["x", "y"])?;
        writer.declare(Declaration::new("half", "size").with_custom(true))?;
        writer.start_time_samples(("half", "size"))?;
        writer.time_sample(2.0, 0.1f32)?;
        writer.time_sample(1.0, Value::Block)?;
        writer.end()?;
        writer.metadata("doc", "After the samples")?;
        writer.connections(
            ("half", "size"),
            ListOp::new().with(ListPosition::Append, [".order".parse()?]),
        )?;
        writer.relationship(
            "look",
            ListOp::new().with(ListPosition::Explicit, ["/Brass".parse()?]),
        )?;
        writer.start_variant_set("shade")?;
        writer.start_variant("red")?;
        writer.start_array(("quatf[]", "turns"))?;
        writer.elements(&[1.0f32, 2.0, 3.0, 4.0])?;
        writer.end()?;
        writer.metadata("interpolation", "constant")?;
        (0..3).try_for_each(|_| writer.end())?;
    }};
}

#[test]
fn the_calls_of_a_text_writer_make_the_same_layer() -> Result<()> {
    let (mut text, mut binary) = (Writer::new(Vec::new()), writer());
    lamp!(text);
    lamp!(binary);
    let expected = Layer::new(String::from_utf8(text.finish()?).unwrap().into())?;
    assert_same_facts(&open(&finish(binary)), &expected);
    Ok(())
}

#[test]
fn a_refused_call_leaves_the_layer_as_it_was() {
    let layer = open(&with_prim(|writer| {
        writer.attribute(("int", "a"), 1)?;
        assert_fails(writer.attribute(("float", "a"), 1.0f32), ErrorKind::Invalid, "already");
        assert_fails(writer.attribute(("float", "b"), 1.0f64), ErrorKind::Type, "/A.b");
        assert_fails(writer.attribute(("string", "c"), "\0"), ErrorKind::Unsupported, "/A.c");
        assert_fails(writer.start_prim(Specifier::Def, None, "1"), ErrorKind::Invalid, "name");
        assert_fails(writer.elements(&[1]), ErrorKind::Usage, "cannot stand");
        writer.start_array(("int[]", "d"))?;
        assert_fails(writer.elements(&[1.0f32]), ErrorKind::Type, "/A.d");
        assert_fails(writer.attribute(("double", "e"), 0.1), ErrorKind::Usage, "in an array");
        writer.elements(&[7])?;
        writer.end()
    }));
    let names = layer.specs().map(|spec| spec.name().as_str());
    assert_eq!(Vec::from_iter(names), ["", "A", "a", "d"]);
    assert_eq!(field(&layer, "/A.d", "default").as_slice(), Some(&[7][..]));
}

#[test]
fn prims_of_your_own_can_follow_a_layer() -> Result<()> {
    let mut writer = writer();
    writer.layer(&Layer::new("#usda 1.0\ndef \"A\" {}\n".into())?)?;
    assert_fails(writer.start_prim(Specifier::Def, None, "A"), ErrorKind::Invalid, "already");
    writer.start_prim(Specifier::Def, None, "B")?;
    writer.end()?;
    assert_eq!(open(&finish(writer)).root().children().count(), 2);
    Ok(())
}

#[test]
fn the_file_starts_where_the_sink_stands_and_leaves_it_at_its_end() -> Result<()> {
    let long = Vec::from_iter((0..400_000).map(|it| [it as f32, 0.5]));
    let mut sink = Cursor::new(b"before".to_vec());
    sink.seek(SeekFrom::End(0))?;
    let mut writer = CrateWriter::new(sink);
    writer.start_prim(Specifier::Def, None, "A")?;
    writer.attribute(("float2[]", "a"), &long)?;
    writer.end()?;
    let mut sink = writer.finish()?;
    sink.write_all(b"after")?;
    let alone = with_prim(|writer| writer.attribute(("float2[]", "a"), &long));
    assert!(sink.into_inner() == [&b"before"[..], &alone, b"after"].concat());
    Ok(())
}

#[test]
fn nothing_follows_a_failed_write() {
    let mut full = [0; 1000];
    let mut writer = CrateWriter::new(Cursor::new(&mut full[..]));
    writer.start_prim(Specifier::Def, None, "A").unwrap();
    let error = writer.attribute(("float2[]", "a"), vec![[0.5f32; 2]; 100_000]).unwrap_err();
    assert_eq!(error.io_error().map(io::Error::kind), Some(io::ErrorKind::WriteZero));
    assert_fails(writer.end().and_then(|()| writer.finish()), ErrorKind::Io, "earlier write");
}
