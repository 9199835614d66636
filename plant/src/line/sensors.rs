//! Measuring wheels and photo-eyes.

use serde::Serialize;

use super::{Carrier, Target};
use crate::spec::{EyeSpec, Level, WheelSpec};
use crate::{EncoderPins, SwitchPin};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Wheel {
    pub name: String,
    pub on: Carrier,
    pub at_m: f64,
    pub circumference_m: f64,
    counts: f64,
    /// The share of the surface's travel that it loses.
    pub slip: f64,
    pub rolled_m: f64,
}

impl Wheel {
    pub fn new(name: &str, spec: &WheelSpec, on: Carrier) -> Self {
        let (at_m, circumference_m) = (spec.at.si(), spec.circumference.si());
        let counts = spec.counts.get().into();
        Self { name: name.into(), on, at_m, circumference_m, counts, slip: 0.0, rolled_m: 0.0 }
    }

    pub fn metres_per_count(&self) -> f64 {
        self.circumference_m / self.counts
    }

    pub fn roll(&mut self, moved_m: f64) {
        self.rolled_m += moved_m * (1.0 - self.slip);
    }

    pub fn pins(&self) -> EncoderPins {
        EncoderPins { path: self.rolled_m / self.metres_per_count(), ..EncoderPins::default() }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Eye {
    pub name: String,
    pub on: Carrier,
    pub at_m: f64,
    pub sees: bool,
    /// How many parts or marks have come into its beam.
    pub count: u64,
    pub pin: SwitchPin,
}

impl Eye {
    pub fn new(name: &str, spec: &EyeSpec, on: Carrier) -> Self {
        let level = spec.level.unwrap_or(Level::ActiveHigh).apply(false);
        let pin = SwitchPin { level, edge_at: None };
        Self { name: name.into(), on, at_m: spec.at.si(), sees: false, count: 0, pin }
    }

    /// Takes what is in its beam at the start, which is no edge.
    pub fn settle(&mut self, target: Option<Target>) {
        self.look(target, 1.0);
        (self.pin.edge_at, self.count) = (None, 0);
    }

    pub fn look(&mut self, target: Option<Target>, step_s: f64) {
        let clear_m = target.map(|it| (it.middle_m - self.at_m).abs() - it.half_length_m);
        self.pin.edge_at = None;
        if clear_m.is_some_and(|clear_m| clear_m <= 0.0) != self.sees {
            self.sees = !self.sees;
            self.count += u64::from(self.sees);
            let moved_m = target.map_or(0.0, |it| it.speed_m_per_s.abs() * step_s);
            let since = clear_m.filter(|_| moved_m > 0.0).map_or(0.0, |it| it.abs() / moved_m);
            self.pin = SwitchPin { level: !self.pin.level, edge_at: Some((1.0 - since).max(0.0)) };
        }
    }
}
