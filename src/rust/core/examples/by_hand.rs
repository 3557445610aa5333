//! The ED50 chain and the oscillating integral written by hand, as the limit that a translated
//! function is measured against. They use the same generator and vector mathematics.
//!
//! `by_hand ed50 <iterations>` prints the mean of alpha; `by_hand integral <points>` the integral.

use buffon_core::math::vector::{self, Operand};
use buffon_core::math::{cos_near, exp, ln, ln_1p, sin_near};
use buffon_core::rng::Key;
use buffon_core::run::{Runner, blocks};

fn ed50(iterations: usize) -> f64 {
    let log_dose = [0.0028, 0.0056, 0.0112, 0.0225, 0.045].map(ln);
    let survived = [5.0, 19.0, 31.0, 34.0, 39.0];
    let log_post = |[alpha, beta]: [f64; 2]| {
        let mut terms = [0.0; 5];
        vector::map_pair(
            &mut terms,
            Operand::Many(&log_dose),
            Operand::Many(&survived),
            #[inline(always)]
            |x, y| {
                let eta = alpha + beta * x;
                y * eta - 40.0 * ln_1p(exp(eta))
            },
        );
        vector::sum(&terms) - ((alpha - 10.0).powi(2) + (beta - 1.0).powi(2)) / 200.0
    };
    let (mut rng, mut draws) = (Key(1).stream(0), Vec::with_capacity(iterations));
    let mut point = [9.0, 2.0];
    let mut height = log_post(point);
    for _ in 0..iterations {
        let (z, w) = (rng.normal(), rng.normal());
        let proposal = [point[0] + 2.1327 * z, point[1] + 0.4283 * z + 0.06 * w];
        let new = log_post(proposal);
        if new - height > -rng.exponential() {
            (point, height) = (proposal, new);
        }
        draws.push(point);
    }
    draws.iter().map(|draw| draw[0]).sum::<f64>() / iterations as f64
}

fn integral(points: usize) -> f64 {
    let block_sum = |values: &mut [f64; 512], index, block: std::ops::Range<usize>| {
        let (mut rng, mut sums) = (Key(1).stream(index), [0.0; 2]);
        for part in blocks(block.len(), values.len()) {
            let values = &mut values[..part.len()];
            values.fill_with(|| rng.uniform());
            vector::update(
                values,
                #[inline(always)]
                |x| (cos_near(50.0 * x) + sin_near(20.0 * x)).powi(2),
            );
            sums = [sums[0] + vector::sum(values), sums[1] + vector::dot(values, values)];
        }
        Ok(sums)
    };
    let sums = Runner::new(2).map(blocks(points, 1 << 16), || Ok([0.0; 512]), block_sum);
    sums.unwrap_or_default().iter().map(|sums| sums[0]).sum::<f64>() / points as f64
}

fn main() {
    let args: Vec<String> = std::env::args().collect();
    let size = args.get(2).and_then(|size| size.parse::<f64>().ok()).map(|size| size as usize);
    match (args.get(1).map(String::as_str), size) {
        (Some("ed50"), Some(size)) => println!("{}", ed50(size)),
        (Some("integral"), Some(size)) => println!("{}", integral(size)),
        _ => eprintln!("usage: by_hand ed50|integral <size>"),
    }
}
