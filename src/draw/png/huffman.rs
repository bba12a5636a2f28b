//! Writes literals and matches as one block of deflate (RFC 1951), with Huffman codes of its own.

/// The most bits in a code.
const LONGEST: u8 = 15;
const END_OF_BLOCK: usize = 256;
const LITERAL_SYMBOLS: usize = 286;
const DISTANCE_SYMBOLS: usize = 30;

/// In pixels of three bytes: deflate's 258 bytes.
pub(super) const LONGEST_MATCH: usize = 86;
/// In bytes.
pub(super) const WINDOW: usize = 1 << 15;

#[derive(Clone, Copy)]
pub(super) enum Token {
    Byte(u8),
    Pixel([u8; 3]),
    /// So many pixels again, from one more than so many bytes back.
    Match(u8, u16),
}

/// Some bits, the first in the lowest place, and how many they are.
#[derive(Clone, Copy, Default)]
struct Bits(u32, u8);

impl Bits {
    #[inline]
    fn then(self, next: Self) -> Self {
        Self(self.0 | next.0 << self.1, self.1 + next.1)
    }
}

/// The symbol of a match of so many pixels, and the bits that follow it.
fn length_symbol(pixels: usize) -> (usize, Bits) {
    match pixels * 3 - 3 {
        255 => (285, Bits::default()),
        over => {
            let (symbol, extra) = bracket(over as u32, 2);
            (257 + symbol, extra)
        }
    }
}

/// Deflate tells a number by its size, its next `kept` bits, and then the rest as they are.
#[inline]
fn bracket(number: u32, kept: u32) -> (usize, Bits) {
    let extra = (number | 1 << kept).ilog2() - kept;
    let symbol = (extra << kept) + (number >> extra);
    (
        symbol as usize,
        Bits(number & ((1 << extra) - 1), extra as u8),
    )
}

/// The block ends on a whole byte, so that another can follow.
pub(super) fn block(tokens: &[Token], is_last: bool) -> Vec<u8> {
    let (literals, distances) = codes_for(tokens);
    let mut lengths = [Bits::default(); 256];
    for (pixels, length) in lengths
        .iter_mut()
        .enumerate()
        .take(LONGEST_MATCH + 1)
        .skip(1)
    {
        let (symbol, extra) = length_symbol(pixels);
        *length = literals[symbol].then(extra);
    }

    let mut out = BitWriter::default();
    out.bytes.reserve(3 * tokens.len() + 256);
    write_codes(&literals, &distances, &mut out);
    for &token in tokens {
        match token {
            Token::Byte(byte) => out.put(literals[usize::from(byte)]),
            Token::Pixel(color) => {
                let [red, green, blue] = color.map(|byte| literals[usize::from(byte)]);
                out.put(red.then(green));
                out.put(blue);
            }
            Token::Match(pixels, distance) => {
                let (symbol, extra) = bracket(distance.into(), 1);
                out.put(lengths[usize::from(pixels)]);
                out.put(distances[symbol].then(extra));
            }
        }
    }
    out.put(literals[END_OF_BLOCK]);

    // An empty stored block fills up the byte.
    out.put(Bits(is_last.into(), 3));
    let mut bytes = out.finish();
    bytes.extend([0, 0, 0xff, 0xff]);
    bytes
}

/// For literals and lengths, and for distances.
fn codes_for(tokens: &[Token]) -> ([Bits; LITERAL_SYMBOLS], [Bits; DISTANCE_SYMBOLS]) {
    let (mut literals, mut distances) = ([0; LITERAL_SYMBOLS], [0; DISTANCE_SYMBOLS]);
    let mut lengths = [0; 256];
    for &token in tokens {
        match token {
            Token::Byte(byte) => literals[usize::from(byte)] += 1,
            Token::Pixel(color) => color
                .iter()
                .for_each(|&byte| literals[usize::from(byte)] += 1),
            Token::Match(pixels, distance) => {
                lengths[usize::from(pixels)] += 1;
                distances[bracket(distance.into(), 1).0] += 1;
            }
        }
    }
    for pixels in 1..=LONGEST_MATCH {
        literals[length_symbol(pixels).0] += lengths[pixels];
    }

    // A code needs two symbols at least.
    literals[END_OF_BLOCK] = 1;
    literals[0] += 1;
    distances[0] += 1;
    distances[1] += 1;
    (
        canonical(code_lengths(literals)),
        canonical(code_lengths(distances)),
    )
}

/// Huffman's method, with one queue of leaves and one of joined nodes.
fn code_lengths<const N: usize>(counts: [u32; N]) -> [u8; N] {
    let mut symbols: Vec<_> = (0..N).filter(|&symbol| counts[symbol] > 0).collect();
    symbols.sort_unstable_by_key(|&symbol| (counts[symbol], symbol));
    let leaves = symbols.len();

    // Raising the rarest counts makes a tree that is too deep shallower.
    let mut least = 1;
    loop {
        let mut weights: Vec<_> = symbols.iter().map(|&at| counts[at].max(least)).collect();
        let mut parents = vec![0; 2 * leaves - 1];
        let mut heads = [0, leaves];
        for node in leaves..parents.len() {
            weights.push(u32::MAX);
            let pair = [(); 2].map(|()| {
                let queue =
                    usize::from(heads[0] == leaves || weights[heads[1]] < weights[heads[0]]);
                parents[heads[queue]] = node;
                heads[queue] += 1;
                weights[heads[queue] - 1]
            });
            weights[node] = pair[0] + pair[1];
        }

        let mut depths = vec![0; parents.len()];
        for node in (0..parents.len() - 1).rev() {
            depths[node] = depths[parents[node]] + 1;
        }
        if depths.iter().all(|&depth| depth <= LONGEST) {
            let mut lengths = [0; N];
            symbols
                .iter()
                .zip(depths)
                .for_each(|(&symbol, depth)| lengths[symbol] = depth);
            return lengths;
        }
        least *= 4;
    }
}

/// The codes that deflate derives from their lengths.
fn canonical<const N: usize>(lengths: [u8; N]) -> [Bits; N] {
    let mut next = [0_u32; LONGEST as usize + 2];
    for &length in lengths.iter().filter(|&&length| length > 0) {
        next[usize::from(length) + 1] += 1;
    }
    for length in 1..next.len() {
        next[length] = (next[length - 1] + next[length]) << 1;
    }

    lengths.map(|length| {
        let code = next[usize::from(length)];
        next[usize::from(length)] += 1;
        Bits(
            code.reverse_bits().unbounded_shr(32 - u32::from(length)),
            length,
        )
    })
}

/// The block's header. Each code's length takes four bits, which costs a band some 100 bytes more
/// than the cleverest way.
fn write_codes(literals: &[Bits], distances: &[Bits], out: &mut BitWriter) {
    const DYNAMIC_AND_NOT_LAST: Bits = Bits(0b100, 3);
    out.put(DYNAMIC_AND_NOT_LAST);
    out.put(Bits(literals.len() as u32 - 257, 5));
    out.put(Bits(distances.len() as u32 - 1, 5));

    // Of the 19 symbols for lengths, the first three tell of repeats and go unused.
    out.put(Bits(19 - 4, 4));
    for place in 0..19 {
        out.put(Bits(if place < 3 { 0 } else { 4 }, 3));
    }
    for code in literals.iter().chain(distances) {
        out.put(Bits(u32::from(code.1.reverse_bits() >> 4), 4));
    }
}

#[derive(Default)]
struct BitWriter {
    bytes: Vec<u8>,
    pending: u64,
    count: u8,
}

impl BitWriter {
    #[inline]
    fn put(&mut self, Bits(bits, count): Bits) {
        self.pending |= u64::from(bits) << self.count;
        self.count += count;
        if self.count >= 32 {
            self.bytes
                .extend_from_slice(&(self.pending as u32).to_le_bytes());
            self.pending >>= 32;
            self.count -= 32;
        }
    }

    fn finish(mut self) -> Vec<u8> {
        let rest = &self.pending.to_le_bytes()[..self.count.div_ceil(8).into()];
        self.bytes.extend(rest);
        self.bytes
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_most_uneven_counts_get_a_whole_code_that_is_not_too_long() {
        let lengths = code_lengths::<28>(std::array::from_fn(|symbol| 1 << symbol));
        assert!(lengths.iter().all(|length| (1..=LONGEST).contains(length)));
        let room: u32 = lengths.iter().map(|length| 1 << (LONGEST - length)).sum();
        assert_eq!(room, 1 << LONGEST);
    }
}
