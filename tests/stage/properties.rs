//! Which properties a prim has, and what they point at.

use usda_stream::Variability::{Uniform, Varying};
use usda_stream::stage::{Relationship, Stage};

use crate::{DEFAULT, attribute, joined, layered, number, open, prim};

fn relationship<'a>(stage: &'a Stage, path: &str) -> Relationship<'a> {
    stage.relationship(&path.parse().unwrap()).unwrap()
}

#[test]
fn properties_come_in_the_asked_order_and_then_in_dictionary_order() {
    let stage = layered(
        "reorder properties = [\"z\", \"absent\", \"B\"]\nint a10\nint B\nrel z",
        "reorder properties = [\"a10\"]\nint a9\nint a10\nint C",
    );
    let authored = prim(&stage, "/A").authored_properties();
    assert_eq!(joined(authored.iter().map(|it| it.name())), "z B a9 a10 C");
}

#[test]
fn lists_pick_by_kind_authorship_and_namespace() {
    let stage = layered("int primvars:a:b\nint primvarsX\nrel owner\ndouble radius", "");
    let ball = prim(&stage, "/A");
    assert_eq!(
        joined(ball.authored_attributes().iter().map(|it| it.name())),
        "primvars:a:b primvarsX radius"
    );
    assert_eq!(joined(ball.authored_relationships().iter().map(|it| it.name())), "owner");
    assert_eq!(joined(ball.relationships().iter().map(|it| it.path())), "/A.owner /A.proxyPrim");
    assert_eq!(ball.attributes().len() + 2, ball.properties().len());
    for namespace in ["primvars", "primvars:"] {
        let names = joined(ball.properties_in(namespace).iter().map(|it| it.name()));
        assert_eq!(names, "primvars:a:b primvars:displayColor primvars:displayOpacity");
    }
    assert!(ball.attribute("owner").is_none() && ball.property("absent").is_none());
    assert!(stage.property(&"/A".parse().unwrap()).is_none());
}

#[test]
fn a_schema_declares_a_property_whatever_the_layers_say() {
    let stage = layered("custom uniform int radius\ndouble proxyPrim", "");
    let radius = attribute(&stage, "/A.radius");
    assert_eq!(
        (radius.type_name(), radius.variability(), radius.is_custom()),
        ("double", Varying, false)
    );
    assert!(radius.is_authored() && !attribute(&stage, "/A.purpose").is_authored());
    assert!(prim(&stage, "/A").relationship("proxyPrim").is_some());
}

#[test]
fn the_strongest_spec_gives_the_type_and_the_weakest_the_variability() {
    let stage = layered("double x", "custom uniform float x");
    let x = attribute(&stage, "/A.x");
    assert_eq!((x.type_name(), x.variability(), x.is_custom()), ("double", Uniform, true));
    assert_eq!(x.location().unwrap().line(), 3);
}

#[test]
fn targets_and_connections_are_edited_and_mapped() {
    let stage = layered(
        "prepend rel r = </First>\ndelete rel r = </A/Gone>\nappend int x.connect = </A.z>",
        "rel r = [<Kept>, </Weak/Gone>]\nint x.connect = </Weak.y>",
    );
    assert_eq!(joined(relationship(&stage, "/A.r").targets().unwrap()), "/First /A/Kept");
    assert_eq!(joined(attribute(&stage, "/A.x").connections().unwrap()), "/A.y /A.z");
}

#[test]
fn forwarding_follows_relationships_once() {
    let stage = layered(
        "rel a = [</A.b>, </X>, </A.radius>, </Y>]\nrel b = [</Y>, </A.a>, </Z>, </A.c>]\nrel c",
        "",
    );
    assert_eq!(
        joined(relationship(&stage, "/A.a").forwarded_targets().unwrap()),
        "/Y /X /A.radius /Z"
    );
}

#[test]
fn an_instance_proxy_has_the_values_of_its_prototype_and_its_own_paths() {
    let stage = open(
        r#"class "Lamp" {
            def Sphere "Bulb" {
                rel socket = </Lamp/Socket>
                pathExpression lit = "/Lamp//"
            }
        }
        def "A" (references = </Lamp>; instanceable = true) {}
        def "B" (references = </Lamp>; instanceable = true) {}"#,
    );
    assert_eq!(number(&stage, "/B/Bulb.radius", DEFAULT), Some(1.0));
    assert_eq!(joined(relationship(&stage, "/B/Bulb.socket").targets().unwrap()), "/B/Socket");
    assert_eq!(crate::value(&stage, "/B/Bulb.lit", DEFAULT).unwrap().as_str(), Some("/B//"));
}

#[test]
fn a_prim_with_many_opinions_finds_those_of_each_property() {
    let names: Vec<_> = (0..40).map(|at| format!("/{at}.usda")).collect();
    let root = format!("(subLayers = [@{}@])", names.join("@, @"));
    let texts: Vec<_> = (0..40)
        .map(|at| format!("def 'A' {{ double x{} = {at}; rel r = </T{at}>; }}", at % 15))
        .collect();
    let layers = names.iter().zip(&texts).map(|(name, text)| (&name[..], &text[..]));
    let stage = crate::open_files(
        &[("/root.usda", &root[..])].into_iter().chain(layers).collect::<Vec<_>>(),
    );
    let x = crate::attribute(&stage, "/A.x3");
    assert_eq!(
        crate::joined(x.opinions().map(|it| it.layer().identifier())),
        "/3.usda /18.usda /33.usda"
    );
    let weaker = usda_stream::stage::ResolveTarget::weaker_than(x.opinions().next().unwrap());
    assert_eq!(x.query_within(weaker).get(0.0).unwrap(), Some(18.0));
    assert!(x.prim().property("x15").is_none());
    assert_eq!(crate::joined(x.prim().relationship("r").unwrap().targets().unwrap()), "/T0");
}
