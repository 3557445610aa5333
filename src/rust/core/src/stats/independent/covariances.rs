//! The moments of several columns, and the covariances of each with the last few.

use super::{Moments, sum_over};

#[derive(Clone, Debug, PartialEq)]
pub struct Covariances {
    pub columns: Vec<Moments>,
    /// For each column in turn, its sum of products of deviations with each partner.
    pub products: Vec<f64>,
}

impl Covariances {
    /// Holds no rows yet. The last `partners` of the columns are paired with all of them.
    pub fn new(columns: usize, partners: usize) -> Self {
        Self { columns: vec![Moments::default(); columns], products: vec![0.0; columns * partners] }
    }

    pub fn count(&self) -> f64 {
        self.columns[0].count
    }

    fn partners(&self) -> usize {
        self.products.len() / self.columns.len()
    }

    /// The sum of products of deviations of two columns, which are the same or include a partner.
    pub fn product(&self, a: usize, b: usize) -> f64 {
        if a == b {
            return self.columns[a].squares;
        }
        let partners = self.partners();
        self.products[a.min(b) * partners + a.max(b) + partners - self.columns.len()]
    }

    /// Describes the rows of `block`, a matrix by column, in place of the earlier ones.
    pub fn set(&mut self, block: &[f64]) {
        let (rows, partners) = (block.len() / self.columns.len(), self.partners());
        let column = |j: usize| &block[j * rows..][..rows];
        for (j, moments) in self.columns.iter_mut().enumerate() {
            *moments = Moments::of(column(j));
        }
        let first = self.columns.len() - partners;
        for (i, product) in self.products.iter_mut().enumerate() {
            let (a, b) = (i / partners, first + i % partners);
            if a < b {
                let means = (self.columns[a].mean, self.columns[b].mean);
                *product = sum_over([column(a), column(b)], |[x, y]| (x - means.0) * (y - means.1));
            }
        }
    }

    /// Adds the rows that `other` describes.
    pub fn merge(&mut self, other: &Self) {
        let partners = self.partners();
        let first = self.columns.len() - partners;
        let weight = self.count() * (other.count() / (self.count() + other.count()).max(1.0));
        let gap = |j: usize| other.columns[j].mean - self.columns[j].mean;
        for (i, (product, added)) in self.products.iter_mut().zip(&other.products).enumerate() {
            *product += added + gap(i / partners) * (gap(first + i % partners) * weight);
        }
        self.columns.iter_mut().zip(&other.columns).for_each(|(own, added)| own.merge(added));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn merged_blocks_give_the_covariances_of_the_whole() {
        let (mut all, mut block) = (Covariances::new(3, 2), Covariances::new(3, 2));
        for rows in [0..1, 1..30, 30..101] {
            let column = |slope: f64| rows.clone().map(move |i| 1e6 + slope * f64::from(i));
            block.set(&column(1.0).chain(column(-2.0)).chain(column(3.0)).collect::<Vec<_>>());
            all.merge(&block);
        }
        for (a, b, factor) in [(0, 0, 1.0), (0, 1, -2.0), (2, 0, 3.0), (2, 1, -6.0), (2, 2, 9.0)] {
            assert!((all.product(a, b) / 85_850.0 - factor).abs() < 1e-9);
        }
    }
}
