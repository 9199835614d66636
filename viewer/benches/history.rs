//! How long a seek takes in a recording of ten minutes, and how much memory an hour's live run takes.

use std::time::{Duration, Instant};

use sim73::internal::locked;
use sim73_scenarios::Scenario;
use sim73_viewer::source::Source;

fn scenario(seconds: u32) -> String {
    let starts = (1..=4).map(|axis| format!("call flex_set_op_mode {axis} 2\ncall flex_load_velocity {axis} 200 0xFF\ncall flex_start {axis} 0\n"));
    let steps = format!("{}step {seconds}s\n", starts.collect::<String>());
    format!(
        "version = 1\nmachine = 'bench-7344'\nphysics = 'direct'\ntime_limit = '2 h'\nhost.steps = '''\n{steps}'''\n"
    ) + "check.moves = { signal = 'axis1.motor_off', equals = 0 }"
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let [recording, hour] = ["run.mcap", "hour.toml"].map(|name| folder.path().join(name));
    Scenario::from_toml("ten-minutes", &scenario(600), &[])?.prepare()?.record(&recording)?;
    let source = Source::open(&recording.to_string_lossy(), &[])?;
    let seek = |place: u64| {
        let began = Instant::now();
        std::hint::black_box(locked(&source.history).moment(place * 37 % 100 * 6_000_000_000));
        began.elapsed()
    };
    println!("the slowest of 100 seeks: {:?}", (0..100).map(seek).max().unwrap_or_default());
    drop(source);

    std::fs::write(&hour, scenario(3_600))?;
    let source = Source::open(&hour.to_string_lossy(), &[])?;
    locked(&source.timeline).seek(Instant::now(), u64::MAX);
    while !locked(&source.history).has_ended {
        std::thread::sleep(Duration::from_millis(100));
    }
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap_or_default();
    println!(
        "peak memory after {} s live: {}",
        locked(&source.history).span_ns()[1] / 1_000_000_000,
        peak.trim()
    );
    Ok(())
}
