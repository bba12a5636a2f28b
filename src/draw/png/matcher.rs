//! Finds the repeats in a band of opaque pixels, for deflate.
//!
//! Method: greedy LZ77 on whole pixels. A map is mostly runs of one colour, which are measured
//! eight pixels at a time and summed into the checksum at once. Elsewhere, the last place that had
//! the same two pixels, or else the same one, is tried. zlib must look at every byte, and takes
//! longer for a larger file.

use super::blend::Pixel;
use super::huffman::{LONGEST_MATCH, Token, WINDOW};

/// A shorter run may be part of a repeated glyph, which is the better match.
const LONG_RUN: usize = 6;
/// The tables hold about as many places as the window has pixels that are no part of a run.
const HASH_BITS: u32 = 12;

/// A row and a column, of which a PNG has no more than these hold.
type Place = [u16; 2];

pub(super) struct Matcher {
    pub tokens: Vec<Token>,
    /// Where each pair of pixels, and each single one, was last seen.
    pairs: Box<[Place; 1 << HASH_BITS]>,
    singles: Box<[Place; 1 << HASH_BITS]>,
}

impl Matcher {
    pub fn new() -> Self {
        Self {
            tokens: Vec::new(),
            pairs: Box::new([[0; 2]; 1 << HASH_BITS]),
            singles: Box::new([[0; 2]; 1 << HASH_BITS]),
        }
    }

    /// Makes the tokens of the rows as RGB, each after a filter type of zero. Returns the checksum
    /// of those bytes.
    pub fn scan(&mut self, pixels: &[Pixel], width: usize) -> u32 {
        // What an earlier band left would make the bytes depend on the threads.
        self.tokens.clear();
        self.pairs.fill([0; 2]);
        self.singles.fill([0; 2]);

        let mut checksum = Adler { low: 1, high: 0 };
        for (row, line) in pixels.chunks_exact(width).enumerate() {
            self.tokens.push(Token::Byte(0));
            checksum.high += checksum.low;

            let mut column = 0;
            while column < width {
                let rest = &line[column..];
                let run = if column > 0 {
                    run_of(line[column - 1], rest)
                } else {
                    0
                };
                if run >= LONG_RUN {
                    self.push_run(run);
                    checksum.add(rest[0], run as u64);
                    column += run;
                } else {
                    let taken = self.push_match(pixels, width, [row, column], run);
                    rest[..taken]
                        .iter()
                        .for_each(|&pixel| checksum.add(pixel, 1));
                    column += taken;
                }
            }
            checksum.reduce();
        }
        (checksum.high << 16 | checksum.low) as u32
    }

    #[inline]
    fn push_run(&mut self, mut run: usize) {
        while run > 0 {
            let part = run.min(LONGEST_MATCH);
            self.tokens.push(Token::Match(part as u8, 2));
            run -= part;
        }
    }

    /// Pushes the best token for a place where a short `run` starts. Returns its count of pixels.
    #[inline]
    fn push_match(
        &mut self,
        pixels: &[Pixel],
        width: usize,
        [row, column]: [usize; 2],
        run: usize,
    ) -> usize {
        let rest = &pixels[row * width + column..(row + 1) * width];
        let first = u64::from(u32::from_le_bytes(rest[0]));
        let second = rest
            .get(1)
            .map_or(0, |&next| u64::from(u32::from_le_bytes(next)));
        let here = [row as u16, column as u16];
        let pair = std::mem::replace(&mut self.pairs[hash(first | second << 32)], here);
        let single = std::mem::replace(&mut self.singles[hash(first)], here);

        let try_place = |place: Place| {
            let [then_row, then_column] = place.map(usize::from);
            let distance = (row - then_row) * (3 * width + 1) + 3 * column - 3 * then_column;
            if !(1..=WINDOW).contains(&distance) {
                return (0, 0);
            }
            let then = &pixels[then_row * width + then_column..(then_row + 1) * width];
            let alike = rest.iter().zip(then).take(LONGEST_MATCH);
            (
                alike.take_while(|(now, then)| now == then).count(),
                distance,
            )
        };

        let (mut length, mut distance) = try_place(pair);
        if length <= run {
            (length, distance) = if run > 0 { (run, 3) } else { try_place(single) };
        }
        self.tokens.push(match (length, rest[0]) {
            (0, [red, green, blue, _]) => Token::Pixel([red, green, blue]),
            _ => Token::Match(length as u8, (distance - 1) as u16),
        });
        length.max(1)
    }
}

#[inline]
fn hash(key: u64) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - HASH_BITS)) as usize
}

/// How many of the pixels, from the first, have this colour.
#[inline]
fn run_of(color: Pixel, pixels: &[Pixel]) -> usize {
    if pixels[0] != color {
        return 0;
    }
    let (eights, _) = pixels.as_chunks::<8>();
    let is_flat = |eight: &&[Pixel; 8]| {
        let differences = eight.map(|pixel| u32::from_le_bytes(pixel) ^ u32::from_le_bytes(color));
        differences.into_iter().fold(0, |all, one| all | one) == 0
    };
    let flat = 8 * eights.iter().take_while(is_flat).count();
    flat + pixels[flat..]
        .iter()
        .take_while(|&&pixel| pixel == color)
        .count()
}

/// Adler-32 (RFC 1950): the sum of the bytes, and the sum of those sums. One row cannot overflow
/// it.
struct Adler {
    low: u64,
    high: u64,
}

impl Adler {
    #[inline]
    fn add(&mut self, [red, green, blue, _]: Pixel, count: u64) {
        let [red, green, blue] = [red, green, blue].map(u64::from);
        let sum = red + green + blue;
        self.high +=
            count * (3 * self.low + sum + 2 * red + green) + 3 * sum * (count * (count - 1) / 2);
        self.low += count * sum;
    }

    fn reduce(&mut self) {
        const MODULUS: u64 = 65_521;
        (self.low, self.high) = (self.low % MODULUS, self.high % MODULUS);
    }
}
