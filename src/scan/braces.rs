//! Counts braces 64 bytes at a time, to skip a prim.
//!
//! One lookup marks every byte that is a brace or may hide one. Square brackets are not among them,
//! so a prim of short arrays has few marks, and those of one block are taken from the same mask.

use super::Cursor;
use super::skip::{NEAR, STRIDE};
use crate::error::Result;
use crate::vector::{ByteSet, Native, Processor, Vector};

const MARKED: ByteSet = ByteSet::of(b"{}\"'#/<@");

impl Cursor<'_> {
    /// Steps towards the `}` that closes the outermost of the open `braces`, and counts those. It
    /// stops there at the latest, and always outside any token, for the plain search to go on.
    pub(super) fn approach_brace(&mut self, braces: &mut usize) -> Result<()> {
        let Some(cpu) = Native::detect() else { return Ok(()) };
        cpu.run(
            #[inline(always)]
            || self.approach_brace_with(cpu, braces),
        )
    }

    #[inline(always)]
    fn approach_brace_with<P: Processor>(&mut self, cpu: P, braces: &mut usize) -> Result<()> {
        let bytes = self.bytes();
        let (mut start, mut reported) = (self.at, self.at);
        while let Some(block) = bytes[start..].first_chunk::<64>() {
            cpu.prefetch(block, 2 << 10);
            let mut marks = 0;
            for (index, half) in block.as_chunks().0.iter().enumerate() {
                marks |= u64::from(cpu.in_set(cpu.load(half), MARKED).bits()) << (32 * index);
            }
            while marks != 0 {
                let at = start + marks.trailing_zeros() as usize;
                marks &= marks - 1;
                if at < self.at {
                    continue;
                }
                self.at = at;
                match bytes[at] {
                    b'{' => (*braces, self.at) = (*braces + 1, at + 1),
                    b'}' if *braces == 1 => return Ok(()),
                    b'}' => (*braces, self.at) = (*braces - 1, at + 1),
                    _ => self.skip_opaque()?,
                }
            }
            start += block.len();
            if start - reported >= STRIDE {
                self.source.passed(reported..start);
                reported = start;
            }
            if self.at > start {
                start = self.at;
            } else if start - self.at > NEAR {
                self.at = self.source.count_punctuation(start..bytes.len(), start + STRIDE).end;
                start = self.at;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Cursor, Nesting};
    use crate::source::Source;

    #[test]
    fn vectors_stop_where_the_plain_search_does() {
        let numbers = "1.5, ".repeat(4000);
        let parts = [
            "{",
            "{ ",
            "}",
            "[",
            "]",
            " ",
            "\n",
            "é",
            "1.#INF",
            "/",
            "\"}\"",
            "'{'",
            "\"\"\"\n}\"\"\"",
            "\"\\\"}\"",
            "@}@",
            "@@@@}@@@",
            "</A{b=c}>",
            "# }\n",
            "// {\n",
            "/* } */",
            "int x = 1",
            &numbers[..100],
            &numbers[..300],
            &numbers,
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let mut text = String::from_iter((0..80).filter_map(|_| random.choice(parts)));
            text.insert(text.floor_char_boundary(random.usize(..text.len() * 2)), '"');
            let source = Source::from(text + "\n");
            let outcomes = [None, Some(usize::MAX)].map(|limit| {
                let mut cursor = Cursor::new(&source, 0);
                let reached = cursor.skip_to_brace(&mut Nesting::in_braces(0, 2), limit);
                reached.map(|_| cursor.at).map_err(|error| error.to_string())
            });
            assert_eq!(outcomes[0], outcomes[1]);
        }
    }
}
