//! XXH64, the checksum of a piece. It is a published algorithm, so that the number means the same in
//! every release and in any language, and it runs several times as fast as decoding does.

const PRIMES: [u64; 5] = [
    0x9e37_79b1_85eb_ca87,
    0xc2b2_ae3d_27d4_eb4f,
    0x1656_67b1_9e37_79f9,
    0x85eb_ca77_c2b2_ae63,
    0x27d4_eb2f_1656_67c5,
];

pub(super) fn xxh64(bytes: &[u8], seed: u64) -> u64 {
    let [p1, p2, p3, p4, p5] = PRIMES;
    let (stripes, rest) = bytes.as_chunks::<32>();
    let mut hash =
        if stripes.is_empty() { seed.wrapping_add(p5) } else { of_stripes(stripes, seed) };
    hash = hash.wrapping_add(bytes.len() as u64);

    let (words, rest) = rest.as_chunks();
    let (halves, singles) = rest.as_chunks();
    for &word in words {
        let mixed = hash ^ round(0, u64::from_le_bytes(word));
        hash = mixed.rotate_left(27).wrapping_mul(p1).wrapping_add(p4);
    }
    for &half in halves {
        let mixed = hash ^ u64::from(u32::from_le_bytes(half)).wrapping_mul(p1);
        hash = mixed.rotate_left(23).wrapping_mul(p2).wrapping_add(p3);
    }
    for &byte in singles {
        hash = (hash ^ u64::from(byte).wrapping_mul(p5)).rotate_left(11).wrapping_mul(p1);
    }

    hash = (hash ^ hash >> 33).wrapping_mul(p2);
    hash = (hash ^ hash >> 29).wrapping_mul(p3);
    hash ^ hash >> 32
}

/// Four lanes take a word of each stripe, and do not wait for each other.
fn of_stripes(stripes: &[[u8; 32]], seed: u64) -> u64 {
    let [p1, p2, _, p4, _] = PRIMES;
    let mut lanes = [p1.wrapping_add(p2), p2, 0, p1.wrapping_neg()].map(|it| it.wrapping_add(seed));
    for stripe in stripes {
        for (lane, &word) in lanes.iter_mut().zip(stripe.as_chunks().0) {
            *lane = round(*lane, u64::from_le_bytes(word));
        }
    }
    let turned = lanes.iter().zip([1, 7, 12, 18]).map(|(lane, bits)| lane.rotate_left(bits));
    let merge = |hash: u64, &lane| (hash ^ round(0, lane)).wrapping_mul(p1).wrapping_add(p4);
    lanes.iter().fold(turned.fold(0, u64::wrapping_add), merge)
}

#[inline(always)]
fn round(lane: u64, word: u64) -> u64 {
    lane.wrapping_add(word.wrapping_mul(PRIMES[1])).rotate_left(31).wrapping_mul(PRIMES[0])
}

#[cfg(test)]
mod tests {
    use super::xxh64;

    /// The expected values are those of the reference implementation, libxxhash.
    #[test]
    fn gives_the_published_hash() {
        let bytes = Vec::from_iter(0..111);
        for (len, seed, expected) in [
            (0, 0, 0xef46_db37_51d8_e999),
            (15, 7, 0xe15e_a3f1_a8fc_aa47),
            (32, 0, 0xcbf5_9c51_16ff_32b4),
            (111, 123456789, 0x33f_01bf_c2c0_bfb8),
        ] {
            assert_eq!(xxh64(&bytes[..len], seed), expected, "{len} bytes");
        }
    }
}
