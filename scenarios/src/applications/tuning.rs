//! Steps a servo's set point, and works out its step response and its open-loop Bode plot.
//!
//! No move makes a true step. The axis is geared to a spare one, whose position is then reset.

use std::f64::consts::TAU;
use std::time::Duration;

use sim73::Rig;
use sim73::driver::{self, Axis, Bus, Counts, CountsPerSec, Driver, Stop};

use super::{Application, Findings, PATIENCE, Result, Settings, parameter, per_count};
use crate::plot::{Plot, Style};

const X: Axis = Axis::N1;
const SPARE: Axis = Axis::N2;
/// How long a response is followed.
const WINDOW: Duration = Duration::from_millis(100);
/// An even number, so that the steady motion cancels out.
const STEPS: i32 = 8;
/// It has settled within this share of the step.
const SETTLED: f64 = 0.05;

pub(super) const APPLICATION: Application = Application {
    name: "tuning",
    parameters: &[parameter("step", "counts", 200.0, [10.0, 30_000.0])],
    measures: &[
        ("rise_time", "s"),
        ("overshoot", ""),
        ("settling_time", "s"),
        ("crossover", "Hz"),
        ("phase_margin", "deg"),
        ("gain_margin", "dB"),
    ],
    needs: &["m1.motor", "axis2.command"],
    run,
};

fn step_to(card: &mut Driver<impl Bus>, counts: i32) -> driver::Result {
    card.reset_position(SPARE, Counts(counts), Counts(0))?;
    card.sleep(WINDOW + Duration::from_millis(10))?;
    card.check()
}

fn run(rig: &Rig, settings: &Settings, findings: &mut Findings) -> Result {
    let ([size], scale, mut card) = (settings.whole(), per_count(rig, "m1.motor"), rig.driver());
    card.config_gear_master(X, Some(SPARE.into()))?;
    card.enable_gearing(X, true)?;
    card.sleep(Duration::from_millis(10))?;
    let probe = rig.probe(["time", "axis1.command", "m1.motor", "axis1.following_error"])?;
    // The time, the true position and the loop's error, from the tick before a step.
    let response = || {
        let rows = probe.take();
        let jump =
            rows.windows(2).position(|it| (it[1][1] - it[0][1]).abs() > 0.5 * f64::from(size));
        let rows = &rows[jump.unwrap_or(0)..];
        let relative =
            |row: &[f64; 4]| [row[0] - rows[1][0], (row[2] - rows[0][2]) / scale, row[3]];
        rows.iter()
            .map(relative)
            .take_while(|row| row[0] < WINDOW.as_secs_f64() - 1e-9)
            .collect::<Vec<_>>()
    };
    card.sleep(Duration::from_millis(1))?;
    step_to(&mut card, size)?;
    judge_step(&response(), size.into(), findings);

    // While the motor turns one way, its friction is a constant, and the loop is linear.
    card.jog(X, CountsPerSec(500 * size))?;
    card.sleep(Duration::from_millis(1_200))?;
    let mut sum: Vec<[f64; 3]> = Vec::new();
    for step in 0..STEPS {
        probe.take();
        step_to(&mut card, step % 2 * size)?;
        let (rows, sign) = (response(), f64::from(2 * (step % 2) - 1));
        sum.resize(rows.len().saturating_sub(1), [0.0; 3]);
        for (sum, pair) in sum.iter_mut().zip(rows.windows(2)) {
            *sum = [
                pair[1][0],
                sum[1] + sign * (pair[1][1] - pair[0][1]),
                sum[2] + sign * (pair[1][2] - pair[0][2]),
            ];
        }
    }
    judge_loop(&sum, findings);
    card.stop(X, Stop::Decelerate)?;
    Ok(card.wait_for_move(X, PATIENCE)?)
}

/// The x at which a curve first passes `level`.
fn crossing(curve: &[(f64, f64)], level: f64) -> Option<f64> {
    let pair = curve.windows(2).find(|pair| (pair[0].1 < level) != (pair[1].1 < level))?;
    Some(pair[0].0 + (pair[1].0 - pair[0].0) * (level - pair[0].1) / (pair[1].1 - pair[0].1))
}

fn judge_step(rows: &[[f64; 3]], size: f64, findings: &mut Findings) {
    let curve: Vec<_> = rows.iter().map(|row| (row[0], row[1] / size)).collect();
    let rise = crossing(&curve, 0.9).zip(crossing(&curve, 0.1)).map(|(high, low)| high - low);
    let last_outside = curve.iter().rposition(|point| (point.1 - 1.0).abs() > SETTLED);
    let settled = last_outside.and_then(|place| curve.get(place + 1));
    findings.measures.extend(rise.map(|rise| ("rise_time", rise)));
    findings
        .measures
        .push(("overshoot", curve.iter().map(|point| point.1 - 1.0).fold(0.0, f64::max)));
    findings.measures.extend(settled.map(|point| ("settling_time", point.0)));
    let in_counts = curve.iter().map(|point| (1e3 * point.0, size * point.1));
    findings.plots.push(
        Plot::new("Step response of the shaft", ["ms", "counts"], Style::Lines).with("", in_counts),
    );
}

/// The open loop's gain is the spectrum of the true position over that of the loop's error.
/// `changes` has each tick's time, and the change in both.
fn judge_loop(changes: &[[f64; 3]], findings: &mut Findings) {
    let [first, second, ..] = changes else { return };
    let top_hz = 0.3 / (second[0] - first[0]);
    let (mut gains, mut phases) = (Vec::new(), Vec::<(f64, f64)>::new());
    for hertz in (0..).map(|step| 20.0 * libm::pow(1.01, step.into())).take_while(|&it| it < top_hz)
    {
        let [position, error] = [1, 2].map(|column| {
            changes.iter().fold((0.0, 0.0), |sum, row| {
                let (sin, cos) = libm::sincos(-TAU * hertz * row[0]);
                (sum.0 + row[column] * cos, sum.1 + row[column] * sin)
            })
        });
        let gain = libm::hypot(position.0, position.1) / libm::hypot(error.0, error.1);
        let phase =
            (libm::atan2(position.1, position.0) - libm::atan2(error.1, error.0)).to_degrees();
        let before = phases.last().map_or(-135.0, |point| point.1);
        gains.push((hertz, 20.0 * libm::log10(gain)));
        phases.push((hertz, phase - 360.0 * ((phase - before) / 360.0).round()));
    }
    let value_at = |curve: &[(f64, f64)], hertz: f64| {
        crossing(&curve.iter().map(|point| (point.1, point.0)).collect::<Vec<_>>(), hertz)
    };
    if let Some(crossover) = crossing(&gains, 0.0) {
        let above = &phases[phases.partition_point(|point| point.0 < crossover)..];
        let gain = crossing(above, -180.0).and_then(|hertz| value_at(&gains, hertz));
        findings.measures.push(("crossover", crossover));
        findings
            .measures
            .extend(value_at(&phases, crossover).map(|it| ("phase_margin", 180.0 + it)));
        findings.measures.extend(gain.map(|gain| ("gain_margin", -gain)));
    }
    findings
        .plots
        .push(Plot::new("Open-loop gain", ["Hz", "dB"], Style::Logarithmic).with("", gains));
    findings
        .plots
        .push(Plot::new("Open-loop phase", ["Hz", "deg"], Style::Logarithmic).with("", phases));
}
