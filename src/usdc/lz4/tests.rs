use super::{Compressed, Compressor, Stream};
use crate::error::Result;

/// Long runs of noise, of one byte and of short repeats, so that every kind of cut is made.
fn sample(random: &mut fastrand::Rng, size: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while bytes.len() < size {
        let length = [random.usize(..40), random.usize(..size)][random.usize(..8) / 7];
        match random.u8(..3) {
            0 => bytes.extend(std::iter::repeat_with(|| random.u8(..)).take(length)),
            1 => bytes.resize(bytes.len() + length, random.u8(..)),
            _ => bytes.extend(std::iter::repeat_with(|| random.u8(..2)).take(length)),
        }
    }
    bytes
}

fn one_block(bytes: &[u8]) -> Vec<u8> {
    [vec![0], lz4_flex::block::compress(bytes)].concat()
}

fn streamed(compressed: &[u8], step: usize) -> Result<Vec<u8>> {
    let (mut stream, mut all) = (Stream::new(Compressed(compressed))?, Vec::new());
    while let next @ [_, ..] = stream.peek(step)? {
        let count = next.len().min(step);
        all.extend(&next[..count]);
        stream.advance(count);
    }
    Ok(all)
}

#[test]
fn a_stream_gives_the_bytes_of_the_whole_block() {
    let mut random = fastrand::Rng::with_seed(1);
    for size in [1, 100, 300_000, 700_000, 900_000] {
        let bytes = sample(&mut random, size);
        assert!(streamed(&one_block(&bytes), 4099).unwrap() == bytes, "{size}");
    }
}

#[test]
fn a_match_is_cut_so_that_its_rest_is_one_too() {
    for size in (256 << 10)..(256 << 10) + 24 {
        assert!(streamed(&one_block(&vec![7; size]), 1 << 16).unwrap() == vec![7; size], "{size}");
    }
}

#[test]
fn a_stream_steps_over_bytes_that_it_has_not_expanded() {
    let bytes = sample(&mut fastrand::Rng::with_seed(2), 900_000);
    let compressed = one_block(&bytes);
    let mut stream = Stream::new(Compressed(&compressed)).unwrap();
    stream.advance(800_000);
    assert_eq!(stream.peek(16).unwrap()[..16], bytes[800_000..800_016]);
}

#[test]
fn chunks_are_joined() {
    let mut compressed = vec![2];
    for part in [&b"first first first first, "[..], b"second"] {
        let block = lz4_flex::block::compress(part);
        compressed.extend((block.len() as u32).to_le_bytes());
        compressed.extend(block);
    }
    let whole = b"first first first first, second";
    assert_eq!(Compressed(&compressed).expand(whole.len()).unwrap(), whole);
    assert_eq!(streamed(&compressed, 5).unwrap(), whole);
}

#[test]
fn a_stream_refuses_what_the_whole_block_is_refused_for() {
    let mut random = fastrand::Rng::with_seed(3);
    let good = one_block(&sample(&mut random, 300));
    for _ in 0..5000 {
        let mut bad = good[..random.usize(good.len() - 8..=good.len())].to_vec();
        let at = random.usize(1..bad.len());
        bad[at] = random.u8(..);
        assert_eq!(streamed(&bad, 7).ok(), Compressed(&bad).expand_up_to(usize::MAX).ok());
    }
}

#[test]
fn pieces_that_are_compressed_apart_make_one_block_or_chunks() {
    let mut random = fastrand::Rng::with_seed(3);
    for sizes in [[1, 0], [9, 3], [1 << 20, 5], [5, 1 << 20], [1_200_000, 2_200_000]] {
        let parts = sizes.map(|size| sample(&mut random, size.max(1))[..size].to_vec());
        let compressors = || {
            parts.each_ref().map(|part| {
                let mut compressor = Compressor::default();
                part.chunks(70_001).for_each(|piece| compressor.push(piece));
                compressor
            })
        };
        let ([mut first, second], whole) = (compressors(), parts.concat());
        first.append(second);
        for compressed in [first.finish(), Compressor::finish_chunks(compressors())] {
            assert!(Compressed(&compressed).expand(whole.len()).unwrap() == whole, "{sizes:?}");
        }
    }
}
