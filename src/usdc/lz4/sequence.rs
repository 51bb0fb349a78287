//! The parts of an LZ4 block.

/// A match is never shorter, and its length is written less this.
pub(super) const SHORTEST_MATCH: usize = 4;

/// In the four bits that start a length, this says that more bytes of it follow.
const LENGTH_GOES_ON: usize = 15;

/// Some literal bytes, and then a *match*, which repeats bytes from a distance back in the output.
/// A block is a row of these, of which only the last has no match.
#[derive(Clone, Copy, Default)]
pub(super) struct Sequence<'a> {
    pub(super) literals: &'a [u8],
    pub(super) distance: [u8; 2],
    /// 0 if there is no match.
    pub(super) match_length: usize,
}

impl<'a> Sequence<'a> {
    #[inline]
    pub(super) fn read(input: &mut &'a [u8]) -> Option<Self> {
        let lengths = usize::from(*input.split_off_first()?);
        let literal_count = read_length(input, lengths >> 4)?;
        let literals = input.split_off(..literal_count)?;
        if input.is_empty() {
            return Some(Self { literals, ..Self::default() });
        }
        let distance = *input.split_off(..2)?.first_chunk()?;
        let match_length = read_length(input, lengths & 15)?.checked_add(SHORTEST_MATCH)?;
        // A block ends with literals, if only with none.
        (!input.is_empty()).then_some(Self { literals, distance, match_length })
    }

    #[inline]
    pub(super) fn write(self, block: &mut Vec<u8>) {
        let lengths = [self.literals.len(), self.match_length.saturating_sub(SHORTEST_MATCH)];
        let [high, low] = lengths.map(|length| length.min(LENGTH_GOES_ON) as u8);
        block.push(high << 4 | low);
        write_rest_of_length(block, lengths[0]);
        block.extend_from_slice(self.literals);
        if self.match_length > 0 {
            block.extend(self.distance);
            write_rest_of_length(block, lengths[1]);
        }
    }
}

/// The length that starts with the four bits `start`. Bytes add to it until one is below 255.
#[inline]
fn read_length(input: &mut &[u8], start: usize) -> Option<usize> {
    let mut length = start;
    let mut goes_on = start == LENGTH_GOES_ON;
    while goes_on {
        let more = *input.split_off_first()?;
        length = length.checked_add(more.into())?;
        goes_on = more == u8::MAX;
    }
    Some(length)
}

#[inline]
fn write_rest_of_length(block: &mut Vec<u8>, length: usize) {
    if let Some(rest) = length.checked_sub(LENGTH_GOES_ON) {
        block.resize(block.len() + rest / 255, u8::MAX);
        block.push((rest % 255) as u8);
    }
}
