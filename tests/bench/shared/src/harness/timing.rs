//! Runs the two sides of a row in turn, and takes the median of their ratios.

use super::row::{Measured, Row, Side};
use std::time::{Duration, Instant};

const TIME_FOR_A_ROW: Duration = Duration::from_millis(250);
const FEWEST_ROUNDS: usize = 31;
/// Short, so that most samples fall between interruptions.
const SAMPLE: Duration = Duration::from_micros(150);

pub(super) fn measure(row: &Row) -> Measured<'_> {
    let mut sides = (row.sides)();
    let counts = sides.each_mut().map(calibrate);
    let mut samples = [Vec::new(), Vec::new()];
    let start = Instant::now();
    for round in (0..).take_while(|&n| n < FEWEST_ROUNDS || start.elapsed() < TIME_FOR_A_ROW) {
        for side in [round % 2, 1 - round % 2] {
            let elapsed = time(&mut sides[side], counts[side]);
            samples[side].push(elapsed.as_secs_f64() * 1e9 / counts[side] as f64);
        }
    }
    let [low, ratio, high] =
        quartiles(samples[0].iter().zip(&samples[1]).map(|(a, b)| a / b).collect());
    let costs = samples.map(|samples| quartiles(samples)[1]);
    Measured { row, costs, ratio, quartiles: Some([low, high]) }
}

pub fn quartiles(mut samples: Vec<f64>) -> [f64; 3] {
    samples.sort_by(f64::total_cmp);
    [1, 2, 3].map(|quarter| samples[samples.len() * quarter / 4])
}

fn time(side: &mut Side, count: u64) -> Duration {
    let start = Instant::now();
    side(count);
    start.elapsed()
}

/// A count that takes about one sample's time. The least of three tries ignores interruptions.
fn calibrate(side: &mut Side) -> u64 {
    let mut count = 1;
    while (0..3).any(|_| time(side, count) < SAMPLE) {
        count *= 2;
    }
    count
}
