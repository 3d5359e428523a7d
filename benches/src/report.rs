//! The table, in Markdown.

use crate::measure::{Contest, Contestant, Cost};

const HEADINGS: [&str; 7] = ["work", "ours", "beside", "its cost", "time", "by round", "memory"];

pub type Line = [String; HEADINGS.len()];

/// A line for each comparison. `costs` has our rounds first, and then each rival's.
pub fn lines(contest: &Contest, costs: &[Vec<Cost>]) -> Vec<Line> {
    let ours = medians(&costs[0]);
    let mut subject = Some([contest.work.clone(), cost(ours)]);
    let line = |(rival, rounds): (&Contestant, &Vec<Cost>)| {
        let ([work, our_cost], theirs) = (subject.take().unwrap_or_default(), medians(rounds));
        let pairs = costs[0].iter().zip(rounds);
        let ratios = sorted(pairs.map(|(ours, theirs)| ours.seconds / theirs.seconds));
        [
            work,
            our_cost,
            rival.name.clone(),
            cost(theirs),
            times(ours.seconds / theirs.seconds),
            format!("{} to {}", times(ratios[0]), times(ratios[ratios.len() - 1])),
            times(ours.megabytes / theirs.megabytes),
        ]
    };
    contest.rivals.iter().zip(&costs[1..]).map(line).collect()
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

fn medians(rounds: &[Cost]) -> Cost {
    let median = |part: fn(&Cost) -> f64| {
        let values = sorted(rounds.iter().map(part));
        values[(values.len() - 1) / 2].midpoint(values[values.len() / 2])
    };
    Cost {
        seconds: median(|cost| cost.seconds),
        megabytes: median(|cost| cost.megabytes),
        ..rounds[0]
    }
}

fn cost(Cost { seconds, megabytes, was_stopped }: Cost) -> String {
    if was_stopped {
        format!("stopped at {seconds:.0} s, {megabytes:.0} MB")
    } else if seconds < 0.1 {
        format!("{:.1} ms, {megabytes:.0} MB", seconds * 1e3)
    } else {
        format!("{seconds:.2} s, {megabytes:.0} MB")
    }
}

fn times(ratio: f64) -> String {
    let places = [5.0, 0.02].into_iter().filter(|&limit| ratio < limit).count() + 1;
    format!("{ratio:.places$}×")
}

pub fn print(lines: &[Line]) {
    let headings = HEADINGS.map(String::from);
    let widths = std::array::from_fn(|column| {
        lines.iter().chain([&headings]).map(|line| line[column].chars().count()).max().unwrap_or(0)
    });
    let rule: Line = widths.map(|width| "-".repeat(width));
    for line in [&headings, &rule].into_iter().chain(lines) {
        line.iter().zip(widths).for_each(|(cell, width)| print!("| {cell:width$} "));
        println!("|");
    }
}
