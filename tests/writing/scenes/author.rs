//! Makes arbitrary calls to a writer, and notes what those that it accepts should mean.

use usda_stream::{
    Declaration, Dictionary, ListPosition, Path, Result, SpecKind, Specifier, Token, Value,
    ValueType, Variability, Writer,
};

use super::facts::Facts;
use super::values::Dice;

const DEEPEST: usize = 5;

pub(super) fn write(dice: Dice<'_>) -> (String, Facts) {
    let mut author = Author { dice, writer: Writer::new(Vec::new()), facts: Facts::new() };
    author.writer.header("1.4").unwrap();
    author.spec(&Path::root(), SpecKind::Layer, None, None);
    author.body(&Path::root(), SpecKind::Layer);
    (String::from_utf8(author.writer.finish().unwrap()).unwrap(), author.facts)
}

struct Author<'a> {
    dice: Dice<'a>,
    writer: Writer<Vec<u8>>,
    facts: Facts,
}

impl Author<'_> {
    /// Whether the writer accepts `call`, as it must unless something illegal was rolled.
    fn accepts(&mut self, call: impl FnOnce(&mut Writer<Vec<u8>>) -> Result<()>) -> bool {
        let outcome = call(&mut self.writer);
        assert!(std::mem::take(&mut self.dice.is_risky) || outcome.is_ok(), "{outcome:?}");
        outcome.is_ok()
    }

    fn note(&mut self, path: &Path, field: &str, fact: String) {
        self.facts.insert((path.to_string(), field.into()), fact);
    }

    fn note_value(&mut self, path: &Path, field: &str, value: &Value) {
        self.note(path, field, format!("{value:?}"));
    }

    fn spec(&mut self, path: &Path, kind: SpecKind, word: Option<Specifier>, ty: Option<&str>) {
        self.note(path, "spec", format!("{kind:?} {word:?} {ty:?}"));
    }

    fn body(&mut self, path: &Path, kind: SpecKind) {
        self.metadata(path, kind);
        let mut children = 0;
        for _ in 0..self.dice.below(8) {
            match self.dice.below(8) {
                0 => self.writer.comment(&self.dice.text()).unwrap(),
                1 => {
                    let names = Value::Tokens(vec![self.dice.token(), self.dice.token()]);
                    if self.accepts(|writer| writer.reorder("primOrder", &names)) {
                        self.note_value(path, "primOrder", &names);
                    }
                }
                _ if kind == SpecKind::Layer => self.prim(path, &mut children),
                2 if path.depth() < DEEPEST => self.prim(path, &mut children),
                3 if path.depth() < DEEPEST => self.variant_set(path),
                4 => self.relationship(path),
                _ => self.attribute(path),
            }
        }
    }

    fn prim(&mut self, parent: &Path, siblings: &mut usize) {
        let specifier = self.dice.pick(&[Specifier::Def, Specifier::Over, Specifier::Class]);
        let type_name = self.dice.any::<bool>().then(|| self.dice.name());
        let (type_name, name) = (type_name.as_deref(), self.dice.name());
        if self.accepts(|writer| writer.start_prim(specifier, type_name, &name)) {
            let path = parent.child(&name).unwrap();
            self.note(parent, &format!("child {siblings}"), name);
            *siblings += 1;
            self.spec(&path, SpecKind::Prim, Some(specifier), type_name);
            self.body(&path, SpecKind::Prim);
            self.writer.end().unwrap();
        }
    }

    fn variant_set(&mut self, prim: &Path) {
        let set = self.dice.name();
        if !self.accepts(|writer| writer.start_variant_set(&set)) {
            return;
        }
        self.spec(&prim.variant(&set, "").unwrap(), SpecKind::VariantSet, None, None);
        for _ in 0..self.dice.below(3) {
            let name = format!("{}{}", self.dice.pick(&["", "1-", "a|"]), self.dice.name());
            if self.accepts(|writer| writer.start_variant(&name)) {
                let path = prim.variant(&set, &name).unwrap();
                let is_typed = self.dice.any::<bool>();
                // The text of a crate file leaves it out, as OpenUSD's does.
                let specifier = (is_typed && !self.dice.is_for_crate).then_some(Specifier::Def);
                let ty = is_typed.then_some("Sphere");
                specifier.inspect(|it| self.writer.metadata("specifier", *it).unwrap());
                ty.inspect(|it| self.writer.metadata("typeName", *it).unwrap());
                self.spec(&path, SpecKind::Variant, specifier, ty);
                self.body(&path, SpecKind::Variant);
                self.writer.end().unwrap();
            }
        }
        self.writer.end().unwrap();
    }

    /// Rolls the qualifiers of a property and declares it.
    fn declare<'a>(
        &mut self,
        prim: &Path,
        type_name: &'a str,
        name: &'a str,
    ) -> Option<(Path, Declaration<'a>)> {
        let is_custom = self.dice.any();
        let variability = self.dice.pick(&[Variability::Varying, Variability::Uniform]);
        let declaration =
            Declaration::new(type_name, name).with_custom(is_custom).with_variability(variability);
        self.accepts(|writer| writer.declare(declaration.clone())).then(|| {
            let path = prim.property(name).unwrap();
            self.note(&path, "qualifiers", format!("{is_custom} {variability}"));
            (path, declaration)
        })
    }

    fn relationship(&mut self, prim: &Path) {
        let name = self.dice.name();
        let Some((path, declaration)) = self.declare(prim, "rel", &name) else { return };
        self.spec(&path, SpecKind::Relationship, None, None);
        let targets = self.dice.list_op(Dice::target);
        self.writer.relationship(declaration, targets.clone()).unwrap();
        self.note_value(&path, "targetPaths", &targets.into());
        self.metadata(&path, SpecKind::Relationship);
    }

    fn attribute(&mut self, prim: &Path) {
        // Splines have a layout of their own in a crate file, and only doubles get one here.
        let is_double = self.dice.is_for_crate && self.dice.below(4) == 3;
        let double = ValueType::from_name("double").filter(|_| is_double);
        let (ty, name) = (double.unwrap_or_else(|| self.dice.value_type()), self.dice.name());
        let Some((path, declaration)) = self.declare(prim, ty.name(), &name) else { return };
        self.spec(&path, SpecKind::Attribute, None, Some(ty.name()));
        let value = match self.dice.below(8) {
            7 => Value::AnimationBlock,
            6 | 5 if ty.name() == "double" => self.dice.spline().into(),
            _ => self.value(ty),
        };
        let is_written = self.accepts(|writer| match value.as_slice::<f32>() {
            Some(floats) if ty.is_array() => {
                writer.start_array(declaration.clone())?;
                floats.chunks(2 * ty.width()).try_for_each(|piece| writer.elements(piece))?;
                writer.end()
            }
            _ => writer.attribute(declaration.clone(), &value),
        });
        if is_written {
            let field = if matches!(value, Value::Spline(_)) { "spline" } else { "default" };
            self.note_value(&path, field, &value);
        }
        if self.dice.any() {
            let sources = self.dice.list_op(Dice::target);
            self.writer.connections(declaration.clone(), sources.clone()).unwrap();
            self.note_value(&path, "connectionPaths", &sources.into());
        }
        if self.dice.any() {
            self.writer.start_time_samples(declaration).unwrap();
            for _ in 0..self.dice.below(4) {
                let (time, value) = (self.dice.finite() + 0.0, self.value(ty));
                if self.accepts(|writer| writer.time_sample(time, &value)) {
                    self.note_value(&path, &format!("at {time:?}"), &value);
                }
            }
            self.writer.end().unwrap();
        }
        self.metadata(&path, SpecKind::Attribute);
    }

    fn value(&mut self, ty: ValueType) -> Value {
        match self.dice.below(12) {
            11 => Value::Block,
            10 if !self.dice.is_for_crate => Value::Path(Some(self.dice.target())),
            9 if ty.name() == "int[]" => Value::ArrayEdit("edit [append 1; erase [0]]".into()),
            _ => self.dice.value(ty),
        }
    }

    fn metadata(&mut self, path: &Path, kind: SpecKind) {
        let first = self.dice.below(16);
        for choice in first..first + self.dice.below(4) {
            let (field, value) = self.field(kind, choice);
            if self.accepts(|writer| writer.metadata(field, &value)) {
                self.note_value(path, field, &value);
                // In these positions, naming a variant set declares it.
                if let ("variantSetNames", Value::TokenListOp(sets)) = (field, &value) {
                    for set in [ListPosition::Explicit, ListPosition::Add]
                        .map(|at| sets.items(at))
                        .concat()
                    {
                        self.spec(
                            &path.variant(&set, "").unwrap(),
                            SpecKind::VariantSet,
                            None,
                            None,
                        );
                    }
                }
            }
        }
    }

    fn field(&mut self, kind: SpecKind, choice: usize) -> (&'static str, Value) {
        use SpecKind::{Layer, Prim, Variant};
        let dice = &mut self.dice;
        let arcs = 0..1 + dice.below(3);
        match (kind, choice) {
            (_, 0) => ("comment", dice.text().into()),
            (_, 1) => ("notRegistered", Value::Unknown("[(1, \"a\"), @b@]".into())),
            (Layer, 2) => ("customLayerData", dice.dictionary(3).into()),
            (Layer, 3) => ("startTimeCode", dice.finite().into()),
            (Layer, 4) => {
                let layers = arcs.map(|_| (dice.layer(), dice.offset()));
                ("subLayers", Value::SubLayers(layers.collect()))
            }
            (Layer, 5) => {
                let moves = arcs.map(|_| (dice.prim_path(), Some(dice.prim_path())));
                ("layerRelocates", Value::Relocates(moves.collect()))
            }
            (Layer, _) | (_, 2) => ("documentation", dice.text().into()),
            (Prim | Variant, 3) => ("references", dice.list_op(Dice::reference).into()),
            (Prim | Variant, 4) => ("payload", dice.list_op(Dice::payload).into()),
            (Prim | Variant, 5) => ("inheritPaths", dice.list_op(Dice::prim_path).into()),
            (Prim | Variant, 6) => {
                let names = dice.list_op(|dice| Token::new(dice.prim_path().name()));
                dice.is_risky |= names.lists().any(|(_, names)| names.is_empty());
                ("variantSetNames", names.into())
            }
            (Prim | Variant, 7) => {
                ("variantSelection", Dictionary::from_iter([("look", "red")]).into())
            }
            (Prim | Variant, 8) => {
                let name = |dice: &mut Dice<'_>| Token::new(&dice.name());
                ("apiSchemas", dice.list_op(name).into())
            }
            (Prim | Variant, 9) => {
                let pairs = Dictionary::from_iter([(dice.text(), dice.text())]);
                ("prefixSubstitutions", pairs.into())
            }
            (Prim | Variant, 10) => ("kind", dice.token().into()),
            (_, 11) => ("permission", Token::new("private").into()),
            (_, 12) => ("hidden", dice.any::<bool>().into()),
            _ => ("customData", dice.dictionary(3).into()),
        }
    }
}
