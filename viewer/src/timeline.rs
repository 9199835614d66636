//! The one moment that everything shows, and how it moves.

use std::time::Instant;

/// The speeds that can be chosen. The last is as fast as a run goes.
pub const SPEEDS: [f64; 9] = [0.001, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0, 1_000.0];

/// Virtual time as a function of the wall clock. A live run reads a copy by itself, so it keeps
/// its pace however slowly the window is drawn.
#[derive(Clone, Copy, Debug)]
pub struct Timeline {
    /// The same moment by both clocks.
    anchor: (Instant, u64),
    speed: f64,
    playing: bool,
}

impl Timeline {
    /// Paused at time 0.
    pub fn new(now: Instant) -> Self {
        Self { anchor: (now, 0), speed: 1.0, playing: false }
    }

    /// The virtual time that is wanted, which a run may not have reached.
    pub fn wanted_ns(&self, now: Instant) -> u64 {
        let elapsed = now.saturating_duration_since(self.anchor.0).as_nanos() as f64;
        self.anchor.1.saturating_add(if self.playing { (elapsed * self.speed) as u64 } else { 0 })
    }

    /// Whether it moves.
    pub fn is_playing(&self) -> bool {
        self.playing
    }

    /// How many times faster than the wall clock it moves.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// Goes to a time, and pauses.
    pub fn seek(&mut self, now: Instant, time_ns: u64) {
        (self.anchor, self.playing) = ((now, time_ns), false);
    }

    /// Plays on from a time.
    pub fn play(&mut self, now: Instant, from_ns: u64) {
        (self.anchor, self.playing) = ((now, from_ns), true);
    }

    /// Changes the speed from now on.
    pub fn set_speed(&mut self, now: Instant, shown_ns: u64, speed: f64) {
        (self.anchor, self.speed) = ((now, shown_ns), speed);
    }

    /// Goes one tick on or back from a time, to where a tick ends.
    pub fn step(&mut self, now: Instant, shown_ns: u64, tick_ns: u64, forward: bool) {
        let tick = if forward {
            shown_ns / tick_ns + 1
        } else {
            shown_ns.div_ceil(tick_ns).saturating_sub(1)
        };
        self.seek(now, tick * tick_ns);
    }

    /// The time to show of a run that has come as far as `head_ns`. It pauses at the end of one that
    /// has ended, and builds up no lead over one that is slow.
    pub fn shown_ns(&mut self, now: Instant, head_ns: u64, has_ended: bool) -> u64 {
        let (wanted_ns, lead_ns) = (self.wanted_ns(now), (0.25e9 * self.speed) as u64);
        if has_ended && wanted_ns >= head_ns {
            self.seek(now, head_ns);
        } else if self.playing && wanted_ns > head_ns + lead_ns {
            self.play(now, head_ns + lead_ns);
        }
        wanted_ns.min(head_ns)
    }
}
