//! What stands in the braces of a pattern: `isa:Mesh and not kind(group, strict=true)`.

use super::infix::{self, Operator, Phrase};
use super::reader::Reader;
use crate::Result;
use crate::decode::text::unescape;
use crate::scan::Quoted;

pub(super) const OR: Operator = Operator { text: " or ", binding: 1 };
const AND: Operator = Operator { text: " and ", binding: 2 };
const IMPLIED_AND: Operator = Operator { text: " ", binding: 3 };

const RESERVED: [&str; 6] = ["not", "and", "or", "inf", "true", "false"];

/// One test, such as `kind(group, strict=true)`.
#[derive(Debug)]
pub(crate) struct Call {
    pub(crate) name: String,
    /// Each with its keyword, if it has one.
    pub(crate) arguments: Vec<(Option<String>, Argument)>,
    /// Whether the arguments follow a colon.
    has_colon: bool,
}

#[derive(Debug)]
pub(crate) enum Argument {
    Bool(bool),
    /// As OpenUSD spells it.
    Number(String),
    Text(String),
}

/// What a predicate is read into: its text, or the steps that evaluate it.
pub(super) trait Logic {
    fn call(call: Call) -> Self;
    fn negated(self, times: usize) -> Self;
    fn combine(self, operator: Operator, right: Self) -> Self;
}

impl Logic for Phrase {
    fn call(Call { name, arguments, has_colon }: Call) -> Self {
        let arguments = Vec::from_iter(arguments.into_iter().map(|(keyword, argument)| {
            let value = match argument {
                Argument::Bool(value) => u8::from(value).to_string(),
                Argument::Number(text) => text,
                Argument::Text(text) => quoted(&text),
            };
            keyword.map_or_else(String::new, |keyword| keyword + "=") + &value
        }));
        Self::atom(match has_colon {
            _ if arguments.is_empty() => name,
            true => format!("{name}:{}", arguments.join(",")),
            false => format!("{name}({})", arguments.join(", ")),
        })
    }

    fn negated(self, times: usize) -> Self {
        if times == 0 { self } else { self.prefixed(&"not ".repeat(times)) }
    }

    fn combine(self, operator: Operator, right: Self) -> Self {
        self.join(operator, right)
    }
}

pub(super) fn predicate<T: Logic>(reader: &mut Reader<'_>) -> Result<T> {
    infix::chain(reader, operand, operator, T::combine)
}

fn operator(reader: &mut Reader<'_>) -> Option<Operator> {
    let spaced = reader.skip_spaces();
    let written = [OR, AND].into_iter().find(|it| reader.eat_word(it.sign()));
    written.or_else(|| (spaced && !reader.at_end_of_list()).then_some(IMPLIED_AND))
}

fn operand<T: Logic>(reader: &mut Reader<'_>) -> Result<T> {
    let mut negations = 0;
    reader.skip_spaces();
    while reader.eat_word("not") {
        negations += 1;
        reader.skip_spaces();
    }
    let operand = if reader.eat("(") { reader.group(predicate)? } else { T::call(call(reader)?) };
    Ok(operand.negated(negations))
}

/// Reads `name`, `name:a,b` or `name(a, key=b)`.
fn call(reader: &mut Reader<'_>) -> Result<Call> {
    let name = name(reader).ok_or_else(|| reader.unexpected("a predicate"))?.to_owned();
    let (mut arguments, has_colon) = (Vec::new(), reader.eat(":"));
    if has_colon {
        while arguments.is_empty() || reader.eat(",") {
            arguments.push((None, argument(reader)?));
        }
    } else if eat_after_spaces(reader, "(") {
        arguments = argument_list(reader)?;
        reader.skip_spaces();
        reader.expect(")")?;
    }
    Ok(Call { name, arguments, has_colon })
}

/// An argument may be empty, so even `f()` has one.
fn argument_list(reader: &mut Reader<'_>) -> Result<Vec<(Option<String>, Argument)>> {
    let (mut arguments, mut named) = (Vec::new(), false);
    loop {
        reader.skip_spaces();
        let mut ahead = *reader;
        match name(&mut ahead).filter(|_| eat_after_spaces(&mut ahead, "=")) {
            Some(key) => {
                (*reader, named) = (ahead, true);
                reader.skip_spaces();
                arguments.push((Some(key.to_owned()), argument(reader)?));
            }
            None if named => return Err(reader.unexpected("an argument with a name")),
            None => arguments.push((None, argument(reader)?)),
        }
        if !eat_after_spaces(reader, ",") {
            return Ok(arguments);
        }
    }
}

fn name<'a>(reader: &mut Reader<'a>) -> Option<&'a str> {
    let mut ahead = *reader;
    let name = ahead.identifier().filter(|name| !RESERVED.contains(name))?;
    *reader = ahead;
    Some(name)
}

fn eat_after_spaces(reader: &mut Reader<'_>, text: &str) -> bool {
    let mut ahead = *reader;
    ahead.skip_spaces();
    let found = ahead.eat(text);
    if found {
        *reader = ahead;
    }
    found
}

fn argument(reader: &mut Reader<'_>) -> Result<Argument> {
    if let Some(word) = ["true", "false"].into_iter().find(|word| reader.eat_word(word)) {
        return Ok(Argument::Bool(word == "true"));
    }
    if let Some(word) = ["inf", "-inf"].into_iter().find(|word| reader.eat_word(word)) {
        return Ok(Argument::Number(word.to_owned()));
    }
    if let Some(number) = number(reader)? {
        return Ok(Argument::Number(number));
    }
    Ok(Argument::Text(if reader.eat("\"") {
        string(reader, '"')?
    } else if reader.eat("'") {
        string(reader, '\'')?
    } else {
        let raw = reader.word_with(b"~!@#$%^&*-+=|\\.?/");
        let text = unescape(Quoted { raw, has_escapes: true });
        text.split('\0').next().unwrap_or_default().to_owned()
    }))
}

/// An integer too large for 64 bits is no number, and is read as a string.
fn number(reader: &mut Reader<'_>) -> Result<Option<String>> {
    let digits = |reader: &mut Reader<'_>| match reader.take_while(|byte| byte.is_ascii_digit()) {
        "" => Err(reader.unexpected("a digit")),
        _ => Ok(()),
    };
    let start = *reader;
    reader.eat("-");
    let has_digits = digits(reader).is_ok();
    let whole = reader.since(start);
    if has_digits {
        if reader.eat(".") {
            digits(reader)?;
        }
        if reader.eat("e") || reader.eat("E") {
            if !reader.eat("+") {
                reader.eat("-");
            }
            digits(reader)?;
        }
    }
    let number = match reader.since(start) {
        text if text == whole => text.parse::<i64>().ok().map(|integer| integer.to_string()),
        text => text.parse().ok().map(real_text),
    };
    if number.is_none() {
        *reader = start;
    }
    Ok(number)
}

fn real_text(real: f64) -> String {
    let plain = real == 0.0 || (1e-6..1e15).contains(&real.abs());
    if plain { format!("{real}") } else { format!("{real:e}") }
}

/// Reads what follows the opening `mark` of a string.
fn string(reader: &mut Reader<'_>, mark: char) -> Result<String> {
    let mut text = String::new();
    loop {
        let before = *reader;
        text.push(match reader.next_char() {
            Some(c) if c == mark => return Ok(text),
            Some('\\') => match reader.next_char() {
                Some('b') => '\x08',
                Some('f') => '\x0c',
                Some('n') => '\n',
                Some('r') => '\r',
                Some('t') => '\t',
                Some(c) if c == mark || c == '\\' => c,
                _ => return Err(before.unexpected("a known escape")),
            },
            Some(c) if c >= ' ' => c,
            _ => return Err(before.unexpected("a closing quote")),
        });
    }
}

/// The string in the quotes that OpenUSD chooses for it.
fn quoted(text: &str) -> String {
    let has = |byte| text.as_bytes().contains(&byte);
    let mark = if has(b'"') && !has(b'\'') { '\'' } else { '"' };
    let marks = String::from(mark).repeat(if has(b'\n') { 3 } else { 1 });
    let mut quoted = marks.clone();
    for c in text.chars() {
        match c {
            '\n' => quoted.push(c),
            '\r' | '\t' | '\\' => quoted.extend(c.escape_default()),
            _ if c == mark => quoted.extend(['\\', c]),
            _ if c.is_ascii_control() => quoted += &format!("\\x{:02x}", u32::from(c)),
            _ => quoted.push(c),
        }
    }
    quoted + &marks
}
