//! Runs the two sides of a row in turn, and reports the median of their ratios.

use std::io;
use std::process::{Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

const ROUNDS: usize = 1001;
/// A row whose single repetition is slow stops early.
const MOST_TIME: Duration = Duration::from_secs(3);
/// Short, so that most samples fall between interruptions.
const SAMPLE: Duration = Duration::from_micros(150);

/// Does the measured work this many times.
pub type Side = Box<dyn FnMut(u64)>;

pub struct Row {
    pub name: &'static str,
    pub beside: &'static str,
    /// The most that our time may be, as a multiple of the peer's.
    pub target: f64,
    /// Sets up our side and the peer's, and checks that they give the same answer.
    pub sides: fn() -> [Side; 2],
}

pub fn report(rows: Vec<(usize, Row)>, with_instructions: bool) -> io::Result<()> {
    if rows.is_empty() {
        return Ok(());
    }
    let extra = if with_instructions { [" instructions |", " --- |"] } else { ["", ""] };
    println!("| what | beside | ns | ratio (quartiles) | target |{}", extra[0]);
    println!("| --- | --- | --- | --- | --- |{}", extra[1]);
    for (index, row) in rows {
        let mut sides = (row.sides)();
        let counts = [0, 1].map(|side| calibrate(&mut sides[side]));
        let mut samples = [Vec::new(), Vec::new()];
        let start = Instant::now();
        for round in (0..ROUNDS).take_while(|_| start.elapsed() < MOST_TIME) {
            for side in [round % 2, 1 - round % 2] {
                let elapsed = time(&mut sides[side], counts[side]);
                samples[side].push(elapsed.as_secs_f64() * 1e9 / counts[side] as f64);
            }
        }
        let [low, ratio, high] =
            quartiles(samples[0].iter().zip(&samples[1]).map(|(a, b)| a / b).collect());
        let [ours, peer] = samples.map(|samples| nanoseconds(quartiles(samples)[1]));
        print!(
            "| {} | {} | {ours} / {peer} | {} ({} to {}) | {} |",
            row.name,
            row.beside,
            digits(ratio),
            digits(low),
            digits(high),
            verdict(ratio, row.target),
        );
        if with_instructions {
            let count = |side: usize| instructions(index, side, counts[side].min(20_000));
            print!(" {:.0} / {:.0} |", count(0)?, count(1)?);
        }
        println!();
    }
    println!();
    Ok(())
}

fn nanoseconds(time: f64) -> String {
    format!("{time:.*}", usize::from(time < 100.0))
}

pub fn verdict(ratio: f64, target: f64) -> String {
    format!("{}, {}", digits(target), if ratio <= target { "met" } else { "missed" })
}

pub fn digits(ratio: f64) -> String {
    format!("{ratio:.*}", if ratio < 0.1 { 3 } else { 2 })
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

/// The instructions for one repetition: what callgrind counts for twice as many, less for these.
fn instructions(row: usize, side: usize, count: u64) -> io::Result<f64> {
    let total = |count: u64| {
        let output = Command::new("valgrind")
            .args(["--tool=callgrind", "--callgrind-out-file=/dev/null"])
            .arg(std::env::current_exe()?)
            .args(["--counted".to_owned(), row.to_string(), side.to_string(), count.to_string()])
            .stdout(Stdio::null())
            .output()
            .map_err(|error| io::Error::other(format!("cannot run valgrind: {error}")))?;
        let log = String::from_utf8_lossy(&output.stderr);
        let collected =
            log.lines().find_map(|line| line.split_once("Collected : ")?.1.parse::<f64>().ok());
        collected
            .filter(|_| output.status.success())
            .ok_or_else(|| io::Error::other(log.into_owned()))
    };
    Ok((total(count * 2)? - total(count)?) / count as f64)
}

/// Plays the part of the process that `instructions` starts.
pub fn run_counted(args: &[String], rows: fn() -> Vec<Row>) -> Option<ExitCode> {
    let [flag, row, side, count] = args else { return None };
    if flag != "--counted" {
        return None;
    }
    let mut sides = (rows().get(row.parse::<usize>().ok()?)?.sides)();
    sides.get_mut(side.parse::<usize>().ok()?)?(count.parse().ok()?);
    Some(ExitCode::SUCCESS)
}
