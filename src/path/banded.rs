//! Least squares whose unknowns each meet only their neighbours, solved in linear time.

use bevy::math::DVec3;

/// Normal equations in which one row touches at most four neighbouring unknowns, as a cubic B-spline's do.
pub(crate) struct Banded {
    /// `bands[i][k]` is the matrix entry at row `i`, column `i + k`.
    bands: Vec<[f64; 4]>,
    right: Vec<DVec3>,
}

impl Banded {
    pub fn new(unknowns: usize) -> Self {
        Self { bands: vec![[0.0; 4]; unknowns], right: vec![DVec3::ZERO; unknowns] }
    }

    /// Asks, with the given `weight`, that the unknowns from `first` on, times `shares`, sum to `target`.
    pub fn add(&mut self, first: usize, shares: &[f64], target: DVec3, weight: f64) {
        for (row, share) in shares.iter().enumerate() {
            self.right[first + row] += target * (share * weight);
            for (band, other) in shares[row..].iter().enumerate() {
                self.bands[first + row][band] += share * other * weight;
            }
        }
    }

    /// The unknowns, by LDLᵀ elimination. Every unknown must have been asked for something.
    pub fn solve(self) -> Vec<DVec3> {
        let Self { mut bands, mut right } = self;
        let count = bands.len();
        for row in 0..count {
            let (pivot, known) = (bands[row], right[row]);
            for band in 1..(count - row).min(4) {
                let factor = pivot[band] / pivot[0];
                right[row + band] -= known * factor;
                for column in band..4 {
                    bands[row + band][column - band] -= factor * pivot[column];
                }
            }
        }
        for row in (0..count).rev() {
            let later: DVec3 = (1..(count - row).min(4)).map(|band| right[row + band] * bands[row][band]).sum();
            right[row] = (right[row] - later) / bands[row][0];
        }
        right
    }
}
