//! A Gibbs sweep of the Ising model, many sites to an instruction.
//!
//! Sites of one colour are not neighbours, so they can be redrawn together. A site turns up if a
//! uniform is below its chance. The uniform's first byte settles that 255 times in 256, and only
//! otherwise is the rest of it drawn. The sweep is therefore exact, at a byte a site.

use rand::Rng;

use super::Potts;
use super::grid::{Grid, PADDING};
use crate::Result;
use crate::error::try_filled;
use crate::math::exp;
use crate::math::vector::wide;
use crate::rng::Stream;

const DOWN: u8 = 1;
const UP: u8 = 2;
/// Marks a site that its first byte did not settle. No class has this bit.
const TIED: u8 = 4;

pub(super) struct Checkerboard {
    /// The colour of each cell, from 1. The border has 0.
    colours: Vec<u8>,
    last_colour: u8,
    /// 256 times the chance of turning up, as a whole part and a fraction, by [`pull`].
    whole: [u8; 9],
    fraction: [f64; 9],
    bytes: Vec<u8>,
    next: Vec<u8>,
}

/// Four plus the sum of the neighbours' spins.
#[inline(always)]
fn pull([a, b, c, d]: [u8; 4]) -> u8 {
    let spin = |class: u8| u8::from(class == UP).wrapping_sub(class & DOWN);
    spin(a).wrapping_add(spin(b)).wrapping_add(spin(c)).wrapping_add(spin(d)).wrapping_add(4)
}

impl Checkerboard {
    pub fn new(model: &Potts) -> Result<Self> {
        let shape = model.shape;
        // A ring of odd length needs a third colour for its last site.
        let odd = |extent| shape.wraps(extent) && extent % 2 == 1;
        let last_colour = if odd(shape.rows) || odd(shape.columns) { 3 } else { 2 };
        let along =
            |at: usize, extent| if at + 1 == extent && odd(extent) { 2 } else { at as u8 % 2 };
        let mut colours = Grid::new(shape)?;
        for column in 0..shape.columns {
            for (row, colour) in colours.column_mut(column).iter_mut().enumerate() {
                let sum = along(row, shape.rows) + along(column, shape.columns);
                *colour = 1 + if sum >= last_colour { sum - last_colour } else { sum };
            }
        }
        let scaled: [f64; 9] = std::array::from_fn(|pull| {
            256.0 / (1.0 + exp(-model.beta * (pull as f64 - 4.0) - 2.0 * model.field))
        });
        let whole = scaled.map(|chance| chance as u8);
        let len = colours.cells.len();
        Ok(Self {
            colours: colours.cells,
            last_colour,
            whole,
            fraction: std::array::from_fn(|pull| scaled[pull] - f64::from(whole[pull])),
            bytes: try_filled(0, len)?,
            next: try_filled(0, len)?,
        })
    }

    pub fn sweep(&mut self, grid: &mut Grid, rng: &mut Stream) {
        // A local copy of the stream stays in registers.
        let mut local = rng.clone();
        for word in self.bytes.chunks_exact_mut(8) {
            word.copy_from_slice(&local.next_u64().to_le_bytes());
        }
        *rng = local;
        for colour in 1..=self.last_colour {
            self.compare_bytes(grid, colour);
            self.settle_ties(grid, rng);
            std::mem::swap(&mut grid.cells, &mut self.next);
            grid.wrap();
        }
    }

    /// Fills `next` with the grid in which the sites of `colour` are redrawn or tied.
    fn compare_bytes(&mut self, grid: &Grid, colour: u8) {
        let (stride, whole) = (grid.shape.stride(), self.whole);
        let len = stride * grid.shape.columns;
        let cells = |start: usize| &grid.cells[start..][..len];
        let (own, above, below) = (cells(stride), cells(stride - 1), cells(stride + 1));
        let (left, right) = (cells(0), cells(2 * stride));
        let (colours, bytes) = (&self.colours[stride..][..len], &self.bytes[stride..][..len]);
        let next = &mut self.next[stride..][..len];
        wide(
            #[inline(always)]
            move || {
                let len = next.len();
                let [own, above, below] = [&own[..len], &above[..len], &below[..len]];
                let [left, right] = [&left[..len], &right[..len]];
                let [colours, bytes] = [&colours[..len], &bytes[..len]];
                let mask = |test: bool| u8::from(test).wrapping_neg();
                for i in 0..len {
                    let pull = pull([above[i], below[i], left[i], right[i]]);
                    // This is `whole[pull]`, in a form that vectorises.
                    let mut chance = 0;
                    for (value, whole) in whole.into_iter().enumerate() {
                        chance |= whole & mask(pull == value as u8);
                    }
                    let drawn = if bytes[i] < chance { UP } else { DOWN };
                    let drawn = drawn | (TIED & mask(bytes[i] == chance));
                    let due = mask(colours[i] == colour);
                    next[i] = (drawn & due) | (own[i] & !due);
                }
            },
        );
    }

    fn settle_ties(&mut self, grid: &Grid, rng: &mut Stream) {
        const EACH_BYTE: u64 = u64::from_le_bytes([1; 8]);
        for (i, run) in self.next.chunks_exact_mut(PADDING).enumerate() {
            // Bit `8 * b + w` is set if byte `b` of word `w` is tied.
            let mut ties = 0;
            for (w, word) in run.chunks_exact(8).enumerate() {
                let word = u64::from_le_bytes(word.try_into().unwrap_or_default());
                ties |= ((word / u64::from(TIED)) & EACH_BYTE) << w;
            }
            while ties != 0 {
                let bit = ties.trailing_zeros() as usize;
                let at = bit % 8 * 8 + bit / 8;
                let pull = pull(grid.neighbours(i * PADDING + at));
                run[at] = if rng.uniform() < self.fraction[usize::from(pull)] { UP } else { DOWN };
                ties &= ties - 1;
            }
        }
    }
}
