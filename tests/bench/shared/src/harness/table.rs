//! The Markdown tables: one for each caller, then the means and worst cases.

use super::row::{Comparison, Measured};

pub(super) fn print(measured: &[Measured<'_>], unit: &str) {
    for rows in measured.chunk_by(|a, b| a.row.caller == b.row.caller) {
        let spread = if rows[0].quartiles.is_some() { " (quartiles)" } else { "" };
        println!("| {} | beside | {unit} | ratio{spread} |", rows[0].row.caller);
        println!("| --- | --- | --- | --- |");
        for Measured { row, costs, ratio, quartiles } in rows {
            let [ours, peer] = costs
                .map(|cost| format!("{cost:.*}", usize::from(cost < 100.0 && quartiles.is_some())));
            let spread = quartiles
                .map(|[low, high]| format!(" ({} to {})", digits(low), digits(high)))
                .unwrap_or_default();
            let (what, beside, ratio) = (&row.what, row.beside, digits(*ratio));
            println!("| {what} | {beside} | {ours} / {peer} | {ratio}{spread} |");
        }
        println!();
    }
    let comparisons = Comparison::all(measured);
    if comparisons.is_empty() {
        return;
    }
    println!("| caller | beside | calls | geometric mean | worst |");
    println!("| --- | --- | --- | --- | --- |");
    for comparison in comparisons {
        let worst = comparison.worst();
        println!(
            "| {} | {} | {} | {} | {} ({}) |",
            comparison.caller(),
            comparison.beside(),
            comparison.0.len(),
            digits(comparison.geometric_mean()),
            digits(worst.ratio),
            worst.row.what,
        );
    }
    println!();
}

/// A ratio with two or three significant digits.
pub fn digits(ratio: f64) -> String {
    let decimals = match ratio {
        ..0.1 => 3,
        ..10.0 => 2,
        _ => 1,
    };
    format!("{ratio:.decimals$}")
}
