//! Layers with every kind of spacing that the grammar allows.

use fastrand::Rng;
use usda_stream::edit::LayerEditor;
use usda_stream::{Layer, Source};

use crate::round_trip::check_random_edits;

#[test]
fn random_edits_of_untidy_text_are_saved_and_undone() {
    let count = std::env::var("USDA_EDIT_CASES").map_or(3000, |count| count.parse().unwrap());
    let mut checked = 0;
    for seed in 0..count {
        let rng = &mut Rng::with_seed(seed);
        let text = layer(rng);
        // Some have a prim twice, in a variant that is written twice.
        let Ok(layer) = Layer::new(Source::from(&*text)) else { continue };
        let edits = [2, 8, 60][rng.usize(..3)];
        let outcome = check_random_edits(&mut LayerEditor::new(layer), edits, rng);
        outcome.unwrap_or_else(|problem| panic!("seed {seed}: {problem}\n\nfrom\n\n{text}"));
        checked += 1;
    }
    assert!(checked > count * 3 / 4, "only {checked} of the random layers are valid");
}

pub(crate) fn layer(rng: &mut Rng) -> String {
    let mut writer = Writer { rng, text: "#usda 1.0\n".into(), comments: 0, variants: 0 };
    if writer.rng.bool() {
        writer.entries("()", &["'about'", "subLayers = [|@a@,|@b@ (offset = 2)|]", "upAxis = 'Z'"]);
    }
    writer.prims(0);
    let Writer { rng, mut text, .. } = writer;
    if rng.bool() {
        text.truncate(text.trim_end().len());
    }
    if rng.u8(..4) == 0 { text.replace('\n', "\r\n") } else { text }
}

const PRIM_METADATA: [&str; 9] = [
    "kind = 'model'",
    "kind = 'group'",
    "customData = {|int n = 1;|dictionary d = {|string s = 'y'|};|int n = 2|}",
    "prepend references = [|@a.usda@,|</b> (scale = 2),|]",
    "delete references = @b.usda@",
    "variantSets = [|'a',|'b'|]",
    "variants = {|string a = 'a'|}",
    "typeName = 'Cube'",
    "mine = [1,|2]",
];

const PROPERTIES: [&str; 16] = [
    "custom int a",
    "int a = 01",
    "int a.timeSamples = {|2: 1,|0: 2,|2: 3|}",
    "double b = 1.50 (|doc = 'x';|hidden = false|)",
    "double b.timeSamples = {|1: 1,|}",
    "double b.timeSamples = {|}",
    "prepend double b.connect = [|</a.a>,|</a.b>|]",
    "double b (|)",
    "uniform token[] c = [|'a',|'b',|'a'|]",
    "rel d = [|</a>,|</b>,|]",
    "append rel d = </d>",
    "varying rel e",
    "rel e = </a> (|doc = 'y'|)",
    "string f = '''one\n  two'''",
    "reorder nameChildren = [|'a',|'b'|]",
    "reorder properties = 'b'",
];

struct Writer<'a> {
    rng: &'a mut Rng,
    text: String,
    comments: usize,
    /// How many are open.
    variants: usize,
}

impl Writer<'_> {
    fn line_break(&mut self) {
        self.comments += 1;
        self.text += &match self.rng.u8(..10) {
            0 => format!(" # {}\n", self.comments),
            1 => format!("\n  // {}\n", self.comments),
            2 => format!(" /* {}\n */ \n", self.comments),
            3 => "\n\n".into(),
            _ => "\n".into(),
        };
        self.text += ["", "  ", "    ", "\t"][self.rng.usize(..4)];
    }

    /// Where a line break may stand.
    fn gap(&mut self) {
        match self.rng.u8(..7) {
            0 => {}
            1 => self.text += " /* */ ",
            2 | 3 => self.text += " ",
            _ => self.line_break(),
        }
    }

    /// Writes `template` with a gap for each `|`.
    fn put(&mut self, template: &str) {
        for (index, part) in template.split('|').enumerate() {
            if index > 0 {
                self.gap();
            }
            self.text += part;
        }
    }

    fn end_statement(&mut self) {
        if self.rng.u8(..3) == 0 { self.put(";|") } else { self.line_break() }
    }

    fn entries(&mut self, brackets: &str, choices: &[&str]) {
        self.put(&format!("{}|", &brackets[..1]));
        for index in 0..self.rng.u8(..4) {
            if index > 0 {
                self.end_statement();
            }
            let entry = choices[self.rng.usize(..choices.len())];
            self.put(entry);
        }
        self.put(&format!("|{}|", &brackets[1..]));
    }

    fn prims(&mut self, depth: u8) {
        for name in ["a", "b", "c"] {
            if self.rng.u8(..5) > depth {
                let head = ["def", "over Xform", "def  Mesh"][self.rng.usize(..3)];
                self.put(&format!("{head} '{name}'"));
                self.body(depth);
                self.line_break();
            }
        }
    }

    fn body(&mut self, depth: u8) {
        self.gap();
        if self.rng.bool() {
            self.entries("()", &PRIM_METADATA);
        }
        self.put("{|");
        self.properties();
        for _ in 0..self.rng.u8(..3) * u8::from(self.rng.u8(..6) > 2 + depth) {
            self.variant_set(depth + 1);
        }
        self.prims(depth + 1);
        self.properties();
        self.put("}");
    }

    fn properties(&mut self) {
        for _ in 0..self.rng.u8(..4) {
            let statement = PROPERTIES[self.rng.usize(..PROPERTIES.len())];
            // A target in a variant cannot be relative.
            self.put(&statement.replace("</b>", if self.variants == 0 { "<b>" } else { "</b>" }));
            self.end_statement();
        }
    }

    fn variant_set(&mut self, depth: u8) {
        let name = self.rng.char('a'..'d');
        self.put(&format!("variantSet '{name}' = {{"));
        for _ in 0..self.rng.u8(..3) {
            let name = self.rng.char('a'..'f');
            self.put(&format!("|'{name}'"));
            self.variants += 1;
            self.body(depth);
            self.variants -= 1;
            self.gap();
        }
        self.put("}");
        self.line_break();
    }
}
