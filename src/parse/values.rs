//! How the parser gets past a value.

use super::Parser;
use crate::decode::{Arrays, ValueContext};
use crate::error::Result;
use crate::scan::Cursor;
use crate::types::{Form, ListPosition, Words};

/// Steps over each value. A check decodes it on the way, and so reads the file only once.
pub(crate) trait Values<'src> {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()>;
}

/// Finds the end of each value and nothing more.
pub(crate) struct Skip;

impl<'src> Values<'src> for Skip {
    fn pass(&mut self, cursor: &mut Cursor<'src>, context: ValueContext<'_>) -> Result<()> {
        skip(cursor, context.form)
    }
}

/// Steps over a value of `form`.
pub(crate) fn skip(cursor: &mut Cursor<'_>, form: Form) -> Result<()> {
    match (form, cursor.peek()) {
        (Form::Word(Words::Function), _) => {
            cursor.identifier();
        }
        (Form::References | Form::Payloads, Some(b'@' | b'<')) => {
            for part in *b"@<(" {
                if cursor.goes_on_with(part)? {
                    cursor.skip_value("an arc")?;
                }
            }
        }
        (Form::Attribute(_) | Form::Sample(_), Some(b'e')) if cursor.eat_word("edit") => {
            if cursor.goes_on_with(b'[')? {
                cursor.skip_value("an edit")?;
            }
        }
        _ => cursor.skip_value("a value")?,
    }
    Ok(())
}

impl<'src> Parser<'src> {
    /// Steps over a value, and returns where it starts.
    #[inline]
    pub(super) fn value(
        &mut self,
        form: Form,
        position: ListPosition,
        values: &mut dyn Values<'src>,
    ) -> Result<usize> {
        let (start, text) = (self.cursor.at, self.cursor.text);
        let anchor = || self.scopes.anchor(text);
        let context =
            ValueContext { form, position, arrays: Arrays::Convert, anchor: Some(&anchor) };
        values.pass(&mut self.cursor, context).map(|()| start)
    }
}
