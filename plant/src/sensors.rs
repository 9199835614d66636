//! Encoders and switches.

use std::f64::consts::TAU;

use serde::Serialize;

use crate::spec::{BodySpec, EncoderSpec, Kinematics, Level};
use crate::{Draws, EncoderPins, SwitchPin};

/// How long a contact that bounces stays one way.
const CHATTER_S: f64 = 0.5e-3;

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

    pub fn follow(&mut self, position: f64, duration_s: f64) {
        if let Some(encoder) = &mut self.encoder {
            encoder.follow(self.position, position);
        }
        for switch in self.switches.iter_mut().flatten() {
            switch.follow(self.position, position, duration_s);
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
    pub dead: bool,
    pub lost_share: f64,
    pub noise_counts: f64,
    /// How often noise has been drawn.
    draws: u64,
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
            dead: false,
            lost_share: 0.0,
            noise_counts: 0.0,
            draws: 0,
            pins: EncoderPins { index_level: spec.index_level, ..EncoderPins::default() },
        }
    }

    fn follow(&mut self, from: f64, to: f64) {
        let (from, to) = (from * self.counts_per_unit, to * self.counts_per_unit);
        if self.dead {
            self.origin -= self.sign * (to - from);
            self.pins.index_at = None;
            return;
        }
        self.origin -= self.lost_share * self.sign * (to - from);
        let mut noise = 0.0;
        if self.noise_counts > 0.0 {
            self.draws += 1;
            noise = self.noise_counts * Draws::default().signed(self.draws);
        }
        let path = |counts: f64| self.origin + self.sign * counts + noise;
        // A mark is one count wide, and is met at its near edge.
        let met = self.index.filter(|_| to != from).and_then(|(mark, spacing)| {
            let direction = (to - from).signum();
            let ahead = direction * (mark - from) - 0.5;
            // An exact remainder is slow, so a rough one rules out the ticks that are far from a mark.
            let rough = ahead
                - spacing * ((ahead / spacing) as i64).saturating_sub((ahead < 0.0).into()) as f64;
            if ahead.abs() < 1e12 && rough > (to - from).abs() + 1.0 && rough < spacing - 1.0 {
                return None;
            }
            let to_edge = ahead.rem_euclid(spacing);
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
    /// Whether the body is at it, whatever its contact does.
    pressed: bool,
    /// 1 if its contact is stuck closed, and -1 if open.
    pub stuck: i8,
    pub bounce_ms: f64,
    bounce_left_s: f64,
    pub closed: bool,
    pub pin: SwitchPin,
}

impl Switch {
    fn new(from: f64, to: f64, hysteresis: f64, level: Level) -> Self {
        let closed = (from..=to).contains(&0.0);
        let pin = SwitchPin { level: level.apply(closed), edge_at: None };
        Self {
            from,
            to,
            hysteresis,
            pressed: closed,
            stuck: 0,
            bounce_ms: 0.0,
            bounce_left_s: 0.0,
            closed,
            pin,
        }
    }

    /// The edge of a limit switch, or the middle of a home switch.
    pub fn place(&self) -> f64 {
        match (self.from, self.to) {
            (f64::MIN, edge) | (edge, f64::MAX) => edge,
            (from, to) => 0.5 * (from + to),
        }
    }

    fn follow(&mut self, before: f64, now: f64, duration_s: f64) {
        let margin = if self.pressed { self.hysteresis } else { 0.0 };
        let (from, to) = (self.from - margin, self.to + margin);
        let (mut closed, mut edge_at) = ((from..=to).contains(&now), 0.0);
        if closed != self.pressed {
            let edge = if before.min(now) < from { from } else { to };
            edge_at = ((edge - before) / (now - before)).clamp(0.0, 1.0);
            (self.pressed, self.bounce_left_s) = (closed, self.bounce_ms / 1e3);
        } else if self.bounce_left_s > 0.0 {
            self.bounce_left_s -= duration_s;
            closed ^= self.bounce_left_s > 0.0 && (self.bounce_left_s / CHATTER_S) as u64 % 2 == 1;
        }
        if self.stuck != 0 {
            closed = self.stuck > 0;
        }
        self.pin.edge_at = (closed != self.closed).then_some(edge_at);
        self.pin.level ^= closed != self.closed;
        self.closed = closed;
    }
}
