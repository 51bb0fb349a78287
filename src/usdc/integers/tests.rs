use std::fmt::Debug;

use super::plain::Progress;
use super::{Compressed, Cursor, IntegerReader, Lane, decode, expand};
use crate::vector::{Native, Processor};

fn noise(random: &mut fastrand::Rng, size: usize) -> Vec<u8> {
    std::iter::repeat_with(|| random.u8(..)).take(size).collect()
}

/// A size and an LZ4 block, as they stand in a file.
fn compress(encoded: &[u8]) -> Vec<u8> {
    let block = lz4_flex::block::compress(encoded);
    [&(block.len() as u64 + 1).to_le_bytes()[..], &[0], &block].concat()
}

fn reader<I: Lane>(file: &[u8], count: usize) -> IntegerReader<'_, I> {
    let compressed = Compressed::read(&mut Cursor::new(file, 0).unwrap()).unwrap();
    IntegerReader::new(compressed, count as u64).unwrap()
}

#[test]
fn each_code_gives_its_width_of_delta() {
    let codes = [0b01_10_00_01, 0b11];
    let file = compress(&[&[1, 0, 0, 0][..], &codes, &[5, 0, 1, 0xfe, 0, 0, 0, 0x80]].concat());
    let mut integers = [0; 5];
    reader::<i32>(&file, 5).read(&mut integers).unwrap();
    assert_eq!(integers, [5, 6, 262, 260, i32::MIN + 260]);
    assert!(reader::<i32>(&file, 9).read(&mut [0; 9]).is_err());
}

fn kernel_matches_plain<I: Lane + PartialEq + Debug>() {
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let (count, first_code) = (random.usize(..200), random.usize(..4));
        let (code_bytes, delta_bytes) = (random.usize(30..60), random.usize(..900));
        let (codes, deltas) = (noise(&mut random, code_bytes), noise(&mut random, delta_bytes));
        let [common, previous] =
            [(); 2].map(|()| I::from_signed_bytes(&noise(&mut random, size_of::<I>())));
        let run = |processor| {
            let mut progress = Progress { codes: &codes, deltas: &deltas, common, previous };
            let mut out = vec![I::zeroed(); count];
            decode(processor, &mut progress, first_code, &mut out)?;
            Some((out, progress.previous, progress.deltas.len()))
        };
        assert_eq!(run(Native::detect()), run(None));
    }
}

#[test]
fn the_kernel_gives_what_the_plain_decoder_does() {
    kernel_matches_plain::<i32>();
    kernel_matches_plain::<i64>();
}

#[test]
fn streamed_data_and_odd_buffers_give_the_same_integers() {
    const COUNT: usize = 200_001;
    let mut random = fastrand::Rng::with_seed(2);
    let file = compress(&noise(&mut random, COUNT * 4));
    let mut whole = vec![0; COUNT];
    reader::<i32>(&file, COUNT).read(&mut whole).unwrap();

    let mut streaming = reader::<i32>(&file, COUNT);
    let (expanded, common) = expand(streaming.compressed, COUNT, 0).unwrap();
    (streaming.expanded, streaming.common) = (Some(expanded), common);
    let mut streamed = vec![0; COUNT];
    streamed.chunks_mut(1237).for_each(|chunk| streaming.read(chunk).unwrap());
    assert!(streamed == whole);
}
