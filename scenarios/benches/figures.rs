//! The figures of `docs/performance.md` that concern whole runs. Each time is a median.
//!
//! An argument picks one part: `memory`, `recording`, `real-time`, `scaling` or `suite`.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use sim73::Rig;
use sim73::driver::{AxisMap, CountsPerSec};
use sim73_scenarios::internal::{in_parallel, longest_first};
use sim73_scenarios::{Scenario, built_in_scenarios};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn median(values: &mut [f64]) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn seconds(mut work: impl FnMut() -> Outcome) -> Outcome<f64> {
    let mut times = [0.0; 5];
    for time in &mut times {
        let began = Instant::now();
        work()?;
        *time = began.elapsed().as_secs_f64();
    }
    Ok(median(&mut times))
}

fn run_s(name: &str, sets: &[(&str, &str)]) -> Outcome<f64> {
    let sets: Vec<_> = sets.iter().map(|it| (it.0.into(), it.1.into())).collect();
    let scenario = Scenario::open(name, &sets)?;
    seconds(|| {
        scenario.prepare()?.run().ran_to_end.then_some(()).ok_or("it did not run to its end".into())
    })
}

/// Boards with two moving servos each, on rapier.
fn boards_s(boards: u8, period: &str, span_s: u64) -> Outcome<f64> {
    let mut text =
        "version = 1\n[drive.m0]\nmotor = { inertia = '1.5e-5 kg*m^2', encoder.counts = 2000 }\n"
            .to_string();
    text += "servo = { gain = '0.8 A/V', current_limit = '8 A', supply = '48 V', torque_constant = '0.1 N*m/A', resistance = '1.2 ohm' }\n";
    text.extend((1..2 * boards).map(|drive| format!("[drive.m{drive}]\nlike = 'm0'\n")));
    for board in 0..boards {
        text += &format!("[board.{}]\nmodel = '7350'\nperiod = '{period}'\n", board + 1);
        text.extend((0..2).map(|axis| {
            format!("axis.{} = {{ drive = 'm{}', kd = 3000 }}\n", axis + 1, 2 * board + axis)
        }));
    }
    let rig: Rig = sim73::RigBuilder::from_toml(&text).build()?;
    for board in rig.board_ids() {
        let mut card = rig.driver_for(board)?;
        AxisMap::first(2).iter().try_for_each(|axis| card.jog(axis, CountsPerSec(10_000)))?;
    }
    let taken = seconds(|| Ok(rig.step(Duration::from_secs(span_s))?))?;
    rig.troubles().first().map_or(Ok(taken), |why| Err(why.to_string().into()))
}

/// The most memory that this process has had.
fn peak_mb() -> Outcome<f64> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no peak")?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1e3)
}

fn memory() -> Outcome {
    let folder = tempfile::tempdir()?;
    for cuts in ["50", "500"] {
        let sets = [("cuts".into(), cuts.into()), ("time_limit".into(), "1 h".into())];
        let outcome =
            Scenario::open("knife", &sets)?.prepare()?.record(&folder.path().join("run.mcap"))?;
        println!("knife, recorded for {:.0?}: {:.1} MB at most", outcome.time, peak_mb()?);
    }
    Ok(())
}

/// Plain and recorded runs take turns, so that the computer's changing load falls on both.
fn recording() -> Outcome {
    let folder = tempfile::tempdir()?;
    for name in ["knife", "welding"] {
        let scenario = Scenario::open(name, &[])?;
        let (mut speeds, mut costs) = (Vec::new(), Vec::new());
        for _ in 0..15 {
            let began = Instant::now();
            let time = scenario.prepare()?.run().time;
            let plain = began.elapsed();
            scenario.prepare()?.record(&folder.path().join("run.mcap"))?;
            costs.push((began.elapsed() - plain).div_duration_f64(plain) - 1.0);
            speeds.push(time.div_duration_f64(plain));
        }
        let (speed, percent) = (median(&mut speeds), 100.0 * median(&mut costs));
        println!("{name}: {speed:.0} times real time; recording adds {percent:.0} %");
    }
    Ok(())
}

fn real_time() -> Outcome {
    let rig = Rig::new("bench-7344")?;
    let mut card = rig.driver();
    AxisMap::first(4).iter().try_for_each(|axis| card.jog(axis, CountsPerSec(10_000)))?;
    let pacer = rig.real_time();
    rig.step(Duration::from_secs(20))?;
    println!("in real time: {}", pacer.lateness());
    Ok(())
}

fn scaling() -> Outcome {
    println!("two axes at 62.5 us: {:.0} times real time", 2.0 / boards_s(1, "62.5 us", 2)?);
    let one_s = boards_s(1, "250 us", 4)?;
    println!("ten times the boards: {:.1} times the time", boards_s(10, "250 us", 4)? / one_s);
    println!("ten times the duration: {:.1}", boards_s(1, "250 us", 40)? / one_s);
    let welded_s = |parts| run_s("welding", &[("parts", parts), ("belt_speed", "100 mm/s")]);
    println!("ten times the parts: {:.1}", welded_s("50")? / welded_s("5")?);
    let scanned_s = |pitch| run_s("scan-spiral", &[("pitch", pitch), ("time_limit", "1 h")]);
    println!(
        "ten times the contour points: {:.1}",
        scanned_s("50 counts")? / scanned_s("500 counts")?
    );
    Ok(())
}

fn suite() -> Outcome {
    let opened = built_in_scenarios().map(|it| Scenario::open(it.0, &[]));
    let mut scenarios = opened.collect::<Result<Vec<_>, _>>()?;
    longest_first(&mut scenarios);
    let suite_s = |jobs: usize| {
        let (jobs, work) = (NonZeroUsize::try_from(jobs)?, |scenario: &Scenario| {
            Some(scenario.prepare().ok()?.run().passed())
        });
        let passes = || {
            in_parallel(&scenarios, jobs, work, |_, _| {}).iter().all(|it| *it == Ok(Some(true)))
        };
        seconds(|| passes().then_some(()).ok_or("the suite failed".into()))
    };
    println!("the suite on two cores: {:.2} times one", suite_s(1)? / suite_s(2)?);
    Ok(())
}

fn main() -> Outcome {
    let only = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    // Memory comes first, since a peak never falls.
    let parts = [
        ("memory", memory as fn() -> Outcome),
        ("recording", recording),
        ("real-time", real_time),
        ("scaling", scaling),
        ("suite", suite),
    ];
    parts
        .iter()
        .filter(|part| only.as_ref().is_none_or(|it| it == part.0))
        .try_for_each(|part| part.1())
}
