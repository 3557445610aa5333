//! The cluster update of Swendsen and Wang (1987).
//!
//! Each pair of like neighbours is bonded with probability `1 - exp(-beta)`. Given the bonds, the
//! clusters that they join take their classes independently.

use super::Potts;
use super::grid::Grid;
use crate::Result;
use crate::error::try_filled;
use crate::math::exp;
use crate::rng::Stream;
use crate::run::Runner;

/// A forest over the sites. A parent comes before its child, so a root is its cluster's first site.
pub(super) struct Clusters {
    parents: Vec<u32>,
    /// At each root: the cluster's size, and then its new class.
    at_root: Vec<u32>,
}

impl Clusters {
    pub fn new(sites: usize) -> Result<Self> {
        Ok(Self { parents: try_filled(0, sites)?, at_root: try_filled(0, sites)? })
    }

    pub fn sweep(
        &mut self,
        grid: &mut Grid,
        model: &Potts,
        rng: &mut Stream,
        runner: &Runner,
    ) -> Result<()> {
        self.bond(grid, -libm::expm1(-model.beta), rng, runner)?;
        self.at_root.fill(0);
        for site in 0..self.parents.len() {
            let root = self.parents[self.parents[site] as usize];
            self.parents[site] = root;
            self.at_root[root as usize] += 1;
        }
        let shape = grid.shape;
        grid.fill(|row, column| {
            let site = column * shape.rows + row;
            let root = self.parents[site] as usize;
            if root == site {
                self.at_root[root] = 1 + if model.field == 0.0 {
                    rng.below(shape.classes.into()) as u32
                } else {
                    let odds_down = exp(-2.0 * model.field * f64::from(self.at_root[root]));
                    u32::from(rng.uniform() * (1.0 + odds_down) < 1.0)
                };
            }
            self.at_root[root] as u8
        });
        Ok(())
    }

    fn bond(&mut self, grid: &Grid, chance: f64, rng: &mut Stream, runner: &Runner) -> Result<()> {
        let (shape, rows) = (grid.shape, grid.shape.rows);
        self.parents.iter_mut().zip(0..).for_each(|(parent, site)| *parent = site);
        shape.each_column(runner, |column| {
            let before = column.checked_sub(1).unwrap_or(shape.columns - 1);
            for row in 0..rows {
                let (site, cell) = (column * rows + row, shape.cell(row, column));
                let [above, _, left, _] = grid.neighbours(cell);
                let site_above = if row == 0 { site + rows - 1 } else { site - 1 };
                for (class, other) in [(above, site_above), (left, before * rows + row)] {
                    if (class == grid.cells[cell]) & (rng.uniform() < chance) {
                        let (a, b) = (self.root(site), self.root(other));
                        self.parents[a.max(b)] = a.min(b) as u32;
                    }
                }
            }
        })
    }

    /// Halves the path on the way, which keeps the trees shallow.
    #[inline]
    fn root(&mut self, mut site: usize) -> usize {
        while self.parents[site] as usize != site {
            self.parents[site] = self.parents[self.parents[site] as usize];
            site = self.parents[site] as usize;
        }
        site
    }
}
