//! A rectangle of sites, each in a class from 1 to `classes`.
//!
//! The sites are stored by column inside a border one cell thick, so each has its four neighbours
//! at fixed offsets. With free edges the border is class 0, which is like no site. With periodic
//! edges it copies the opposite side.

use crate::error::try_filled;
use crate::math::vector::wide;
use crate::mcmc::Archive;
use crate::run::Runner;
use crate::{Error, Result};

/// About how many sites to visit between two checks for an interrupt.
pub(super) const STRETCH: usize = 1 << 14;
/// The cells come in whole groups of this many: eight words of eight bytes.
pub(super) const PADDING: usize = 64;

#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub(super) rows: usize,
    pub(super) columns: usize,
    pub(super) classes: u8,
    periodic: bool,
}

impl Shape {
    pub fn new(rows: usize, columns: usize, classes: usize, periodic: bool) -> Result<Self> {
        let fits = (1..1 << 30).contains(&rows.saturating_mul(columns));
        match u8::try_from(classes) {
            Ok(classes) if fits && classes >= 2 => Ok(Self { rows, columns, classes, periodic }),
            _ => Err(Error::malformed("the lattice's size is not valid")),
        }
    }

    pub fn sites(self) -> usize {
        self.rows * self.columns
    }

    /// Whether a side of `extent` sites joins up. A lone site is not its own neighbour.
    pub(super) fn wraps(self, extent: usize) -> bool {
        self.periodic && extent > 1
    }

    /// The distance between the cells of neighbouring columns.
    pub(super) fn stride(self) -> usize {
        self.rows + 2
    }

    #[inline(always)]
    pub(super) fn cell(self, row: usize, column: usize) -> usize {
        (column + 1) * self.stride() + row + 1
    }

    /// Visits the columns in order, checking for an interrupt now and then.
    #[inline(always)]
    pub(super) fn each_column(self, runner: &Runner, mut visit: impl FnMut(usize)) -> Result<()> {
        let mut visited = 0;
        for column in 0..self.columns {
            visit(column);
            visited += self.rows;
            if visited >= STRETCH {
                visited = 0;
                runner.check()?;
            }
        }
        Ok(())
    }
}

pub(super) struct Grid {
    pub shape: Shape,
    /// After writing here directly, call [`Grid::wrap`].
    pub cells: Vec<u8>,
}

impl Grid {
    pub fn new(shape: Shape) -> Result<Self> {
        let len = (shape.stride() * (shape.columns + 2)).next_multiple_of(PADDING);
        Ok(Self { shape, cells: try_filled(0, len)? })
    }

    pub fn column(&self, column: usize) -> &[u8] {
        &self.cells[self.shape.cell(0, column)..][..self.shape.rows]
    }

    pub fn column_mut(&mut self, column: usize) -> &mut [u8] {
        &mut self.cells[self.shape.cell(0, column)..][..self.shape.rows]
    }

    /// The classes of the sites, by column.
    pub fn sites(&self) -> impl Iterator<Item = u8> + '_ {
        (0..self.shape.columns).flat_map(|column| self.column(column)).copied()
    }

    /// Gives every site the class `class(row, column)`.
    pub fn fill(&mut self, mut class: impl FnMut(usize, usize) -> u8) {
        for column in 0..self.shape.columns {
            for (row, site) in self.column_mut(column).iter_mut().enumerate() {
                *site = class(row, column);
            }
        }
        self.wrap();
    }

    #[inline(always)]
    pub fn neighbours(&self, cell: usize) -> [u8; 4] {
        let stride = self.shape.stride();
        [cell - 1, cell + 1, cell - stride, cell + stride].map(|other| self.cells[other])
    }

    /// Changes one site, and its copies in the border.
    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, class: u8) {
        let (shape, cell) = (self.shape, self.shape.cell(row, column));
        self.cells[cell] = class;
        for (at, extent, step) in [(row, shape.rows, 1), (column, shape.columns, shape.stride())] {
            if shape.wraps(extent) && at == 0 {
                self.cells[cell + extent * step] = class;
            } else if shape.wraps(extent) && at == extent - 1 {
                self.cells[cell - extent * step] = class;
            }
        }
    }

    /// Brings the whole border up to date.
    pub fn wrap(&mut self) {
        let (Shape { rows, columns, .. }, stride) = (self.shape, self.shape.stride());
        if self.shape.wraps(rows) {
            for column in self.cells.chunks_exact_mut(stride).skip(1).take(columns) {
                (column[0], column[rows + 1]) = (column[rows], column[1]);
            }
        }
        if self.shape.wraps(columns) {
            self.cells.copy_within(columns * stride..(columns + 1) * stride, 0);
            self.cells.copy_within(stride..2 * stride, (columns + 1) * stride);
        }
    }

    /// The number of neighbouring pairs whose classes differ.
    pub fn unlike(&self) -> usize {
        let differ = |own, other| (own != other) & (other != 0);
        self.count_pairs(1, differ) + self.count_pairs(self.shape.stride(), differ)
    }

    /// The number of sites in `class`.
    pub fn count(&self, class: u8) -> usize {
        self.count_pairs(0, |own, _| own == class)
    }

    /// The number of sites that pass `test` together with the cell `offset` further on.
    #[inline(always)]
    fn count_pairs(&self, offset: usize, test: impl Fn(u8, u8) -> bool) -> usize {
        // Counting in bytes lets one instruction handle 32 sites.
        const RUN: usize = 128;
        wide(
            #[inline(always)]
            || {
                let mut total = 0;
                for column in 0..self.shape.columns {
                    let others = &self.cells[self.shape.cell(0, column) + offset..];
                    for (own, others) in self.column(column).chunks(RUN).zip(others.chunks(RUN)) {
                        let mut passed = 0u8;
                        for (&own, &other) in own.iter().zip(others) {
                            passed = passed.wrapping_add(u8::from(test(own, other)));
                        }
                        total += usize::from(passed);
                    }
                }
                total
            },
        )
    }

    pub fn state(&mut self, archive: &mut Archive) {
        let shape = self.shape;
        for column in 0..shape.columns {
            archive.values(self.column_mut(column), |&class| class.into(), |x| class_of(x, shape));
        }
        self.wrap();
    }
}

/// The class that the number `x` stands for, if any.
pub(super) fn class_of(x: f64, shape: Shape) -> Option<u8> {
    let class = x as u8;
    (f64::from(class) == x && (1..=shape.classes).contains(&class)).then_some(class)
}
