//! Sequential ABC (Del Moral, Doucet and Jasra 2012): each stage lowers the tolerance so that half
//! of the particles survive, copies those, and moves the copies by fresh simulations.

use super::Goal;
use crate::Result;
use crate::error::try_filled;
use crate::math::exp;
use crate::smc::Population;
use crate::smc::moves::Factor;

const MOST_STAGES: usize = 200;

/// Carries `population`, whose score is the distance, to the `goal`, moving each particle about
/// `moves` times at each stage. False if the tolerance stalled on the way, or more than `budget`
/// simulations would be needed.
pub fn shrink_tolerance(
    population: &mut Population,
    goal: Goal,
    moves: f64,
    budget: usize,
) -> Result<bool> {
    let n = population.scores().len();
    // The cost about doubles with each stage, so a goal out of reach shows well within the budget.
    let most_sweeps = (budget / n / 50).max(1);
    let (mut tolerance, mut sorted) = (f64::INFINITY, try_filled(0.0, n)?);
    while population.stages.len() < MOST_STAGES && population.evaluations < budget {
        sorted.copy_from_slice(population.scores());
        sorted.sort_unstable_by(f64::total_cmp);
        // Distances may tie at the old tolerance, and the new one must be below it.
        let below = sorted.partition_point(|&distance| distance < tolerance);
        let halfway = below.min(n / 2).checked_sub(1).map(|i| sorted[i]);
        let end = match goal {
            Goal::Tolerance(end) => end.min(f64::MAX),
            Goal::Share(share) => {
                let wanted = (share / exp(population.log_z) * n as f64).ceil() as usize;
                sorted[wanted.clamp(1, n) - 1]
            }
        };
        if end >= tolerance {
            return Ok(tolerance.is_finite());
        }
        let Some(halfway) = halfway else { return Ok(false) };
        tolerance = halfway.max(end);

        let log_of = |distance| if distance <= tolerance { 0.0 } else { f64::NEG_INFINITY };
        population.select(log_of)?;
        // Most refusals are the simulator's chance, which shorter steps would not cure.
        let factor = Factor { log_of, most: 0.0 };
        let stage = population.rejuvenate(tolerance, &factor, moves, most_sweeps, None)?;
        if tolerance == end || stage.moves < 0.25 * moves {
            return Ok(tolerance == end);
        }
    }
    Ok(false)
}
