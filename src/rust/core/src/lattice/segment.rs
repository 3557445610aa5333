//! Gibbs sampling for an image whose hidden classes follow a Potts model.
//!
//! A pixel is normal with the mean and standard deviation of its class. A step redraws every
//! pixel's class, then each class's mean, then its variance.

use super::grid::{Grid, Shape};
use super::single_site::Conditional;
use crate::dist::StandardGamma;
use crate::error::try_filled;
use crate::math::vector::{self, Operand};
use crate::math::{exp, ln};
use crate::mcmc::{Archive, Iteration, Kernel, Report};
use crate::rng::Stream;
use crate::run::Runner;
use crate::{Error, Result};

/// On the scale of the standardised image, a mean is N(0, this variance) a priori.
const MEAN_PRIOR_VARIANCE: f64 = 25.0;
/// And a variance is inverse gamma with this shape and rate.
const VARIANCE_PRIOR: (f64, f64) = (1.0, 1e-4);
/// How many pixels' likelihoods are computed together.
const RUN: usize = 256;

#[derive(Clone, Copy)]
pub struct SegmentModel<'a> {
    pub shape: Shape,
    pub beta: f64,
    /// The standardised image, by column. It was `center + scale * pixel`.
    pub pixels: &'a [f64],
    pub center: f64,
    pub scale: f64,
    /// Where the classes' parameters start, on the standardised scale, and whether they stay there.
    pub means: &'a [f64],
    pub sds: &'a [f64],
    pub known_means: bool,
    pub known_sds: bool,
}

/// A draw is the means, the standard deviations and the number of unlike pairs.
pub struct Segment<'a> {
    model: SegmentModel<'a>,
    pub(super) grid: Grid,
    means: Vec<f64>,
    sds: Vec<f64>,
    /// For each class: the count, sum and sum of squares of its pixels' deviations from its mean.
    sums: Vec<[f64; 3]>,
    /// A run of pixels by class, and the largest for each pixel.
    likelihoods: Vec<f64>,
    largest: [f64; RUN],
    /// How many draws had each pixel in each class, as a pixel by class matrix.
    visits: Vec<f64>,
    draws_with_empty_class: usize,
    runner: &'a Runner<'a>,
}

impl<'a> Segment<'a> {
    pub fn new(model: SegmentModel<'a>, runner: &'a Runner) -> Result<Self> {
        let (sites, classes) = (model.shape.sites(), usize::from(model.shape.classes));
        if [model.pixels, model.means, model.sds].map(<[f64]>::len) != [sites, classes, classes] {
            return Err(Error::malformed("the image does not fit its model"));
        }
        Ok(Self {
            model,
            grid: Grid::new(model.shape)?,
            means: model.means.to_vec(),
            sds: model.sds.to_vec(),
            sums: vec![[0.0; 3]; classes],
            likelihoods: vec![0.0; RUN * classes],
            largest: [0.0; RUN],
            visits: try_filled(0.0, sites * classes)?,
            draws_with_empty_class: 0,
            runner,
        })
    }

    /// Fills `likelihoods` for `pixels`, relative to each one's best class so that none underflows.
    fn weigh(&mut self, pixels: &[f64]) {
        self.largest.fill(f64::NEG_INFINITY);
        for (c, logs) in self.likelihoods.chunks_exact_mut(RUN).enumerate() {
            let (mean, sd) = (self.means[c], self.sds[c]);
            let (curvature, height) = (-0.5 / (sd * sd), -ln(sd));
            for ((log, largest), y) in logs.iter_mut().zip(&mut self.largest).zip(pixels) {
                *log = height + curvature * (y - mean) * (y - mean);
                *largest = if *log > *largest { *log } else { *largest };
            }
        }
        let mut logs = [0.0; RUN];
        for out in self.likelihoods.chunks_exact_mut(RUN) {
            logs.copy_from_slice(out);
            vector::map_pair(
                &mut out[..pixels.len()],
                Operand::Many(&logs),
                Operand::Many(&self.largest),
                #[inline(always)]
                |log, largest| exp(log - largest),
            );
        }
    }

    fn draw_classes(&mut self, beta: f64, rng: &mut Stream) -> Result<()> {
        let SegmentModel { shape, pixels, .. } = self.model;
        let mut conditional = Conditional::new(beta);
        self.sums.fill([0.0; 3]);
        shape.each_column(self.runner, |column| {
            for (run, pixels) in pixels[column * shape.rows..][..shape.rows].chunks(RUN).enumerate()
            {
                self.weigh(pixels);
                for (i, pixel) in pixels.iter().enumerate() {
                    let row = run * RUN + i;
                    let own = |c| self.likelihoods[c * RUN + i];
                    conditional.redraw(&mut self.grid, (row, column), own, rng);
                    let c = usize::from(self.grid.cells[shape.cell(row, column)]) - 1;
                    let (gap, [count, sum, squares]) = (pixel - self.means[c], self.sums[c]);
                    self.sums[c] = [count + 1.0, sum + gap, squares + gap * gap];
                }
            }
        })
    }

    fn draw_parameters(&mut self, rng: &mut Stream) {
        let classes = self.means.iter_mut().zip(&mut self.sds).zip(&self.sums);
        for ((mean, sd), &[count, sum, squares]) in classes {
            let mut shift = 0.0;
            if !self.model.known_means {
                let variance = *sd * *sd;
                let precision = count / variance + 1.0 / MEAN_PRIOR_VARIANCE;
                let pull = sum / variance - *mean / MEAN_PRIOR_VARIANCE;
                shift = pull / precision + rng.normal() / precision.sqrt();
                *mean += shift;
            }
            if !self.model.known_sds {
                let squares = (squares - 2.0 * shift * sum + count * shift * shift).max(0.0);
                let gamma = StandardGamma::new(VARIANCE_PRIOR.0 + count / 2.0).draw(rng);
                *sd = ((VARIANCE_PRIOR.1 + squares / 2.0) / gamma).sqrt();
            }
        }
    }

    /// The number under which class `c` is reported. Estimated classes are interchangeable, so they
    /// are numbered by increasing mean.
    fn rank(&self, c: usize) -> usize {
        let before = |&other: &usize| (self.means[other], other) < (self.means[c], c);
        if self.model.known_means { c } else { (0..self.means.len()).filter(before).count() }
    }
}

impl Kernel for Segment<'_> {
    /// Each pixel starts in a class drawn without regard to its neighbours.
    fn init(&mut self, _: &[f64], rng: &mut Stream) -> Result<()> {
        self.draw_classes(0.0, rng)
    }

    fn step(&mut self, _: Iteration, rng: &mut Stream) -> Result<()> {
        self.draw_classes(self.model.beta, rng)?;
        self.draw_parameters(rng);
        Ok(())
    }

    fn record(&mut self, draw: &mut [f64]) {
        let SegmentModel { shape, center, scale, .. } = self.model;
        let (classes, mut offsets) = (self.means.len(), [0; 256]);
        for c in 0..classes {
            let rank = self.rank(c);
            draw[rank] = center + scale * self.means[c];
            draw[classes + rank] = scale * self.sds[c];
            offsets[c + 1] = rank * shape.sites();
        }
        draw[2 * classes] = self.grid.unlike() as f64;
        let visit = |(site, class): (usize, u8)| self.visits[offsets[class as usize] + site] += 1.0;
        self.grid.sites().enumerate().for_each(visit);
        self.draws_with_empty_class += usize::from(self.sums.iter().any(|sums| sums[0] == 0.0));
    }

    fn state(&mut self, archive: &mut Archive) {
        self.grid.state(archive);
        archive.numbers(&mut self.means);
        archive.numbers(&mut self.sds);
        archive.numbers(&mut self.visits);
        archive.count(&mut self.draws_with_empty_class);
    }

    fn report(&self) -> Report {
        vec![
            ("accept_rate", vec![1.0]),
            (".visits", self.visits.clone()),
            (".empty", vec![self.draws_with_empty_class as f64]),
        ]
    }
}
