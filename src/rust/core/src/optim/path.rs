//! A thinned record of where an optimiser has been.

/// The most points that a path holds, and the most numbers.
const MOST_POINTS: usize = 1000;
const MOST_NUMBERS: usize = 1 << 20;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    /// One point after another.
    pub points: Vec<f64>,
    /// For each point, how much work had been done and the function's value.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
    spacing: usize,
    next: usize,
}

impl Path {
    /// For a run of `length` units of work in `size` variables.
    pub(super) fn new(length: usize, size: usize) -> Self {
        let room = (MOST_NUMBERS / size.max(1)).clamp(10, MOST_POINTS);
        Self { spacing: length.div_ceil(room - 2), ..Self::default() }
    }

    /// Records the point, unless the last one recorded is too recent. Says whether it did.
    #[inline]
    pub(super) fn pass(&mut self, time: usize, point: &[f64], value: f64) -> bool {
        let due = time >= self.next;
        if due {
            self.push(time, point, value);
        }
        due
    }

    pub(super) fn push(&mut self, time: usize, point: &[f64], value: f64) {
        self.points.extend_from_slice(point);
        self.times.push(time as f64);
        self.values.push(value);
        self.next = time + self.spacing;
    }
}
