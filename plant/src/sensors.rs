//! Encoders and switches.

use std::f64::consts::TAU;

use serde::Serialize;

use crate::spec::{BodySpec, EncoderSpec, Kinematics, Level};
use crate::{EncoderPins, SwitchPin};

/// What is mounted on one body.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sensors {
    pub encoder: Option<Encoder>,
    /// The forward limit, the reverse limit and home.
    pub switches: [Option<Switch>; 3],
    /// Where the body was when they were last read.
    position: f64,
}

impl Sensors {
    pub fn new<K: Kinematics>(spec: &BodySpec<K>) -> Self {
        let limits = spec.limits.as_ref();
        let switches = [
            limits.map(|it| Switch::new(it.forward.si(), f64::MAX, it.hysteresis.si(), it.level)),
            limits.map(|it| Switch::new(f64::MIN, it.reverse.si(), it.hysteresis.si(), it.level)),
            (spec.home.as_ref())
                .map(|it| Switch::new(it.from.si(), it.to.si(), it.hysteresis.si(), it.level)),
        ];
        Self { encoder: spec.encoder.as_ref().map(Encoder::new), switches, position: 0.0 }
    }

    pub fn follow(&mut self, position: f64) {
        if let Some(encoder) = &mut self.encoder {
            encoder.follow(self.position, position);
        }
        for switch in self.switches.iter_mut().flatten() {
            switch.follow(self.position, position);
        }
        self.position = position;
    }

    /// Swaps the encoder's phases, so that it counts the other way from here on.
    pub fn reverse_encoder(&mut self) {
        if let Some(encoder) = &mut self.encoder {
            encoder.sign = -encoder.sign;
            encoder.origin =
                encoder.pins.path - encoder.sign * encoder.counts_per_unit * self.position;
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Encoder {
    pub counts_per_unit: f64,
    /// The count of one index mark, and the counts from each to the next.
    index: Option<(f64, f64)>,
    pub sign: f64,
    origin: f64,
    pub pins: EncoderPins,
}

impl Encoder {
    fn new<K: Kinematics>(spec: &EncoderSpec<K>) -> Self {
        let counts = f64::from(spec.counts.get());
        Self {
            counts_per_unit: counts / spec.per.map_or(TAU, |per| per.si()),
            index: spec.index.map(|mark| (mark.into(), counts)),
            sign: 1.0,
            origin: 0.0,
            pins: EncoderPins { index_level: spec.index_level, ..EncoderPins::default() },
        }
    }

    fn follow(&mut self, from: f64, to: f64) {
        let (from, to) = (from * self.counts_per_unit, to * self.counts_per_unit);
        let path = |counts: f64| self.origin + self.sign * counts;
        // A mark is one count wide, and is met at its near edge.
        let met = self.index.filter(|_| to != from).and_then(|(mark, spacing)| {
            let direction = (to - from).signum();
            let to_edge = (direction * (mark - from) - 0.5).rem_euclid(spacing);
            (to_edge < (to - from).abs()).then_some(from + direction * (to_edge + 0.5))
        });
        self.pins = EncoderPins { path: path(to), index_at: met.map(path), ..self.pins };
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Switch {
    from: f64,
    to: f64,
    hysteresis: f64,
    pub closed: bool,
    pub pin: SwitchPin,
}

impl Switch {
    fn new(from: f64, to: f64, hysteresis: f64, level: Level) -> Self {
        let closed = (from..=to).contains(&0.0);
        let pin = SwitchPin { level: level.apply(closed), edge_at: None };
        Self { from, to, hysteresis, closed, pin }
    }

    /// The edge of a limit switch, or the middle of a home switch.
    pub fn place(&self) -> f64 {
        match (self.from, self.to) {
            (f64::MIN, edge) | (edge, f64::MAX) => edge,
            (from, to) => 0.5 * (from + to),
        }
    }

    fn follow(&mut self, before: f64, now: f64) {
        let margin = if self.closed { self.hysteresis } else { 0.0 };
        let (from, to) = (self.from - margin, self.to + margin);
        self.pin.edge_at = None;
        if (from..=to).contains(&now) != self.closed {
            self.closed = !self.closed;
            let edge = if before.min(now) < from { from } else { to };
            self.pin.level = !self.pin.level;
            self.pin.edge_at = Some(((edge - before) / (now - before)).clamp(0.0, 1.0));
        }
    }
}
