//! The figures of `docs/performance.md` that concern whole runs. Each time is the median of five.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use sim73::Rig;
use sim73_scenarios::{Scenario, built_in_scenarios, in_parallel};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

fn seconds(mut work: impl FnMut() -> Outcome) -> Outcome<f64> {
    let mut times = [0.0; 5];
    for time in &mut times {
        let began = Instant::now();
        work()?;
        *time = began.elapsed().as_secs_f64();
    }
    times.sort_by(f64::total_cmp);
    Ok(times[2])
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
        sim73::driver::AxisMap::first(2)
            .iter()
            .try_for_each(|axis| card.jog(axis, sim73::driver::CountsPerSec(10_000)))?;
    }
    let taken = seconds(|| Ok(rig.step(Duration::from_secs(span_s))?))?;
    rig.troubles().first().map_or(Ok(taken), |why| Err(why.to_string().into()))
}

fn main() -> Outcome {
    let folder = tempfile::tempdir()?;
    for name in ["knife", "welding"] {
        let scenario = Scenario::open(name, &[])?;
        let (virtual_s, plain_s) =
            (scenario.prepare()?.run().time.as_secs_f64(), run_s(name, &[])?);
        let recorded_s = seconds(|| {
            Ok(scenario.prepare()?.record(&folder.path().join("run.mcap")).map(drop)?)
        })?;
        println!(
            "{name}: {:.0} times real time; recording adds {:.0} %",
            virtual_s / plain_s,
            100.0 * (recorded_s / plain_s - 1.0)
        );
    }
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

    let names: Vec<_> = built_in_scenarios().map(|it| it.0).collect();
    let suite_s = |jobs: usize| {
        let (jobs, work) = (NonZeroUsize::try_from(jobs)?, |name: &&str| {
            Some(Scenario::open(name, &[]).ok()?.prepare().ok()?.run().passed())
        });
        let passes =
            || in_parallel(&names, jobs, work, |_, _| {}).iter().all(|it| *it == Ok(Some(true)));
        seconds(|| passes().then_some(()).ok_or("the suite failed".into()))
    };
    println!("the suite on two cores: {:.2} times one", suite_s(1)? / suite_s(2)?);
    Ok(())
}
