//! Puts crate files of version 0.8 together by hand, with no regard for what makes sense.

pub(crate) const ATTRIBUTE: i32 = 1;
pub(crate) const PRIM: i32 = 6;
const LAYER: i32 = 7;
pub(crate) const RELATIONSHIP: i32 = 8;

/// The index of the path `/`.
pub(crate) const ROOT: usize = 0;

/// The numbers of the types, and the flags, each in its place in a representation.
pub(crate) mod rep {
    pub(crate) const BOOL: u64 = 1 << 48;
    pub(crate) const INT: u64 = 3 << 48;
    pub(crate) const FLOAT: u64 = 8 << 48;
    pub(crate) const DOUBLE: u64 = 9 << 48;
    pub(crate) const STRING: u64 = 10 << 48;
    pub(crate) const TOKEN: u64 = 11 << 48;
    pub(crate) const FLOAT3: u64 = 24 << 48;
    pub(crate) const DICTIONARY: u64 = 31 << 48;
    pub(crate) const TOKEN_LIST: u64 = 32 << 48;
    pub(crate) const PATH_LIST: u64 = 34 << 48;
    pub(crate) const REFERENCE_LIST: u64 = 35 << 48;
    pub(crate) const TOKEN_VECTOR: u64 = 41 << 48;
    pub(crate) const TIME_SAMPLES: u64 = 46 << 48;
    pub(crate) const DOUBLE_VECTOR: u64 = 48 << 48;
    pub(crate) const LAYER_OFFSETS: u64 = 49 << 48;
    pub(crate) const INDIRECT: u64 = 52 << 48;
    pub(crate) const UNREGISTERED: u64 = 53 << 48;
    pub(crate) const COMPRESSED: u64 = 1 << 61;
    pub(crate) const INLINED: u64 = 1 << 62;
    pub(crate) const ARRAY: u64 = 1 << 63;
}

pub(crate) struct Spec {
    pub(crate) parent: usize,
    pub(crate) kind: i32,
    /// The token of its name, and each field's token and value.
    name: u32,
    pub(crate) fields: Vec<(u32, u64)>,
    pub(crate) is_listed: bool,
}

/// The index, the token and the jump of each path.
pub(crate) type PathRows = Vec<[i32; 3]>;

pub(crate) struct Forge {
    bytes: Vec<u8>,
    /// Each is also the string of the same index.
    tokens: Vec<Vec<u8>>,
    /// By the index of its path.
    pub(crate) specs: Vec<Spec>,
}

pub(crate) fn words(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// A size and an LZ4 block.
pub(crate) fn compressed(bytes: &[u8]) -> Vec<u8> {
    let block = lz4_flex::block::compress(bytes);
    [words(&[block.len() as u64 + 1]), vec![0], block].concat()
}

/// Every delta at its full width.
pub(crate) fn integers(all: impl IntoIterator<Item = i32>) -> Vec<u8> {
    let all = Vec::from_iter(all);
    let deltas =
        all.iter().scan(0i32, |last, &it| Some(it.wrapping_sub(std::mem::replace(last, it))));
    let codes = vec![0xff; all.len().div_ceil(4)];
    compressed(&[vec![0; 4], codes, deltas.flat_map(i32::to_le_bytes).collect()].concat())
}

impl Forge {
    pub(crate) fn new() -> Self {
        let mut bytes = b"PXR-USDC\0\x08\0".to_vec();
        bytes.resize(88, 0);
        let layer =
            Spec { parent: ROOT, kind: LAYER, name: 0, fields: Vec::new(), is_listed: true };
        Self { bytes, tokens: vec![Vec::new()], specs: vec![layer] }
    }

    /// A file whose only prim, `/A`, has an attribute `a` with the default that `value` makes.
    pub(crate) fn with_default(type_name: &str, value: impl FnOnce(&mut Self) -> u64) -> Vec<u8> {
        let mut forge = Self::new();
        let value = value(&mut forge);
        forge.attribute(type_name, "default", value);
        forge.finish()
    }

    /// A file whose only prim, `/A`, has the field that `value` makes.
    pub(crate) fn with_metadata(name: &str, value: impl FnOnce(&mut Self) -> u64) -> Vec<u8> {
        let mut forge = Self::new();
        let prim = forge.spec(ROOT, PRIM, "A", &[]);
        let field = (forge.token(name), value(&mut forge));
        forge.specs[prim].fields.push(field);
        forge.finish()
    }

    /// Adds `/A.a`, with one field beside its type.
    pub(crate) fn attribute(&mut self, type_name: &str, field: &str, value: u64) {
        let (prim, type_name) = (self.spec(ROOT, PRIM, "A", &[]), self.token_value(type_name));
        self.spec(prim, ATTRIBUTE, "a", &[("typeName", type_name), (field, value)]);
    }

    pub(crate) fn token(&mut self, text: impl AsRef<[u8]>) -> u32 {
        let known = self.tokens.iter().position(|it| it == text.as_ref());
        known.unwrap_or_else(|| {
            self.tokens.push(text.as_ref().to_vec());
            self.tokens.len() - 1
        }) as u32
    }

    pub(crate) fn token_value(&mut self, text: &str) -> u64 {
        rep::TOKEN | rep::INLINED | u64::from(self.token(text))
    }

    /// Where the next data will be.
    pub(crate) fn offset(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// Adds `parts` to the file, and returns their offset.
    pub(crate) fn data(&mut self, parts: &[&[u8]]) -> u64 {
        let offset = self.offset();
        self.bytes.extend(parts.concat());
        offset
    }

    pub(crate) fn dictionary(&mut self, entries: &[(&str, u64)]) -> u64 {
        let offset = self.data(&[&words(&[entries.len() as u64])]);
        for &(key, value) in entries {
            let key = self.token(key).to_le_bytes();
            self.data(&[&key, &words(&[8, value])]);
        }
        rep::DICTIONARY | offset
    }

    pub(crate) fn samples(&mut self, times: &[f64], values: &[u64]) -> u64 {
        let count = |length: usize| words(&[length as u64]);
        let times = self.data(&[&count(times.len()), bytemuck::cast_slice(times)]);
        let head = words(&[8, rep::DOUBLE_VECTOR | times, 8]);
        rep::TIME_SAMPLES | self.data(&[&head, &count(values.len()), &words(values)])
    }

    /// Adds a spec, and returns the index of its path.
    pub(crate) fn spec(
        &mut self,
        parent: usize,
        kind: i32,
        name: &str,
        fields: &[(&str, u64)],
    ) -> usize {
        let fields = fields.iter().map(|&(name, value)| (self.token(name), value)).collect();
        let name = self.token(name);
        self.specs.push(Spec { parent, kind, name, fields, is_listed: true });
        self.specs.len() - 1
    }

    pub(crate) fn finish(self) -> Vec<u8> {
        self.finish_with(|_| {})
    }

    /// Lets `tamper` change the rows of the paths.
    pub(crate) fn finish_with(mut self, tamper: impl FnOnce(&mut PathRows)) -> Vec<u8> {
        let mut children = vec![Vec::new(); self.specs.len()];
        (1..self.specs.len()).for_each(|spec| children[self.specs[spec].parent].push(spec));
        for (parent, children) in children.iter().enumerate() {
            self.list(parent, children, "primChildren", |kind| kind == PRIM);
            self.list(parent, children, "properties", |kind| kind != PRIM);
        }
        let mut rows = self.path_rows(&children);
        tamper(&mut rows);

        let (mut fields, mut sets, mut set_starts) = (Vec::new(), Vec::new(), Vec::new());
        for (index, spec) in self.specs.iter().enumerate() {
            if index > 0 && spec.fields == self.specs[index - 1].fields {
                set_starts.push(set_starts[index - 1]);
                continue;
            }
            set_starts.push(sets.len() as i32);
            sets.extend((fields.len() as i32..).take(spec.fields.len()).chain([-1]));
            fields.extend(spec.fields.iter().copied());
        }
        let count = |length: usize| words(&[length as u64]);
        let text = Vec::from_iter(self.tokens.iter().flat_map(|it| it.iter().copied().chain([0])));
        let strings = (0..self.tokens.len() as u32).flat_map(u32::to_le_bytes).collect();
        let values = compressed(&words(&Vec::from_iter(fields.iter().map(|it| it.1))));
        let [indices, tokens, jumps] = [0, 1, 2].map(|at| integers(rows.iter().map(|row| row[at])));
        let (paths, kinds) = (0..self.specs.len() as i32, self.specs.iter().map(|it| it.kind));
        let sections = [
            ("TOKENS", vec![count(self.tokens.len()), count(text.len()), compressed(&text)]),
            ("STRINGS", vec![count(self.tokens.len()), strings]),
            (
                "FIELDS",
                vec![count(fields.len()), integers(fields.iter().map(|it| it.0 as i32)), values],
            ),
            ("FIELDSETS", vec![count(sets.len()), integers(sets)]),
            ("PATHS", vec![count(self.specs.len()), count(rows.len()), indices, tokens, jumps]),
            (
                "SPECS",
                vec![
                    count(self.specs.len()),
                    integers(paths),
                    integers(set_starts),
                    integers(kinds),
                ],
            ),
        ];
        let mut contents = count(sections.len());
        for (name, parts) in sections {
            let start = self.data(&[&parts.concat()]);
            contents.extend(
                format!("{name:\0<16}").bytes().chain(words(&[start, self.offset() - start])),
            );
        }
        let offset = self.data(&[&contents]);
        self.bytes[16..24].copy_from_slice(&offset.to_le_bytes());
        self.bytes
    }

    fn list(&mut self, parent: usize, children: &[usize], field: &str, is_wanted: fn(i32) -> bool) {
        let children = children.iter().map(|&child| &self.specs[child]);
        let listed = children.filter(|it| it.is_listed && is_wanted(it.kind));
        let names = Vec::from_iter(listed.flat_map(|it| it.name.to_le_bytes()));
        let field = self.token(field);
        if !names.is_empty() && self.specs[parent].fields.iter().all(|it| it.0 != field) {
            let list = self.data(&[&words(&[names.len() as u64 / 4]), &names]);
            self.specs[parent].fields.push((field, rep::TOKEN_VECTOR | list));
        }
    }

    fn path_rows(&self, children: &[Vec<usize>]) -> PathRows {
        let mut sizes = vec![1; self.specs.len()];
        (1..self.specs.len()).rev().for_each(|spec| sizes[self.specs[spec].parent] += sizes[spec]);
        let (mut rows, mut pending) = (Vec::new(), vec![ROOT]);
        while let Some(index) = pending.pop() {
            let Spec { parent, kind, name, .. } = self.specs[index];
            let has_sibling = index != ROOT && children[parent].last() != Some(&index);
            let jump = match (sizes[index] > 1, has_sibling) {
                (true, true) => sizes[index],
                (false, true) => 0,
                (true, false) => -1,
                (false, false) => -2,
            };
            let sign = if matches!(kind, ATTRIBUTE | RELATIONSHIP) { -1 } else { 1 };
            rows.push([index as i32, sign * name as i32, jump]);
            pending.extend(children[index].iter().rev());
        }
        rows
    }
}
