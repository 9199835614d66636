//! Encoders and switches.

use std::f64::consts::TAU;

use serde::Serialize;

use crate::spec::{EncoderSpec, HomeSpec, Kinematics, Level, PhaseLevel, SensorSpecs};
use crate::{Draws, EncoderPins, SwitchPin};

/// How long a contact that bounces stays one way.
const CHATTER_S: f64 = 0.5e-3;

/// What is mounted on one body.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Sensors {
    pub encoder: Option<Encoder>,
    switches: [Option<Switch>; 3],
    /// Where the body was when they were last read.
    position: f64,
    /// While it stays between these, no switch changes.
    #[serde(skip)]
    pub calm: Span,
}

/// The places between two others. The default has none.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Span {
    pub from: f64,
    pub to: f64,
}

impl Span {
    const ALL: Self = Self { from: f64::NEG_INFINITY, to: f64::INFINITY };

    fn holds(self, place: f64) -> bool {
        self.from < place && place < self.to
    }
}

impl Sensors {
    pub fn new<K: Kinematics>(spec: &SensorSpecs<'_, K>) -> Self {
        let limits = spec.limits;
        let switches = [
            limits.map(|it| Switch::new(it.forward.si(), f64::MAX, it.hysteresis.si(), it.level)),
            limits.map(|it| Switch::new(f64::MIN, it.reverse.si(), it.hysteresis.si(), it.level)),
            spec.home.map(|home| Switch::home(home, spec.home_every())),
        ];
        let encoder = spec.encoder.map(Encoder::new);
        let mut sensors = Self { encoder, switches, position: 0.0, calm: Span::default() };
        if spec.encoder.is_some_and(|encoder| encoder.reversed) {
            sensors.reverse_encoder();
        }
        sensors
    }

    pub fn has_any(&self) -> bool {
        self.encoder.is_some() || self.switches.iter().any(Option::is_some)
    }

    /// Takes the places of its switches to count from a zero that its body starts `start` beyond.
    pub fn start_at(&mut self, start: f64) {
        self.switches_mut().iter_mut().flatten().for_each(|switch| switch.start_at(start));
    }

    /// Tells whether a switch may have changed.
    #[inline(always)]
    pub fn follow(&mut self, position: f64, duration_s: f64) -> bool {
        let before = std::mem::replace(&mut self.position, position);
        if let Some(encoder) = &mut self.encoder {
            encoder.follow(before, position);
        }
        let stirred = !self.calm.holds(position);
        if stirred {
            self.follow_switches(before, duration_s);
        }
        stirred
    }

    #[cold]
    fn follow_switches(&mut self, before: f64, duration_s: f64) {
        self.calm = Span::ALL;
        for switch in self.switches.iter_mut().flatten() {
            switch.follow(before, self.position, duration_s);
            let calm = switch.calm(self.position);
            self.calm = Span { from: self.calm.from.max(calm.from), to: self.calm.to.min(calm.to) };
        }
    }

    /// Switch 0, 1 or 2: the forward limit, the reverse limit or home.
    pub fn switch(&self, which: usize) -> Option<&Switch> {
        self.switches.get(which)?.as_ref()
    }

    pub fn switches_mut(&mut self) -> &mut [Option<Switch>; 3] {
        self.calm = Span::default();
        &mut self.switches
    }

    pub fn encoder_mut(&mut self) -> Option<&mut Encoder> {
        let encoder = self.encoder.as_mut()?;
        encoder.calm = Span::default();
        Some(encoder)
    }

    /// Swaps the encoder's phases, so that it counts the other way from here on.
    pub fn reverse_encoder(&mut self) {
        if let Some(encoder) = &mut self.encoder {
            encoder.sign = -encoder.sign;
            encoder.origin = encoder.pins.path - encoder.sign * encoder.counts_at(self.position);
            encoder.pins.index_phases.reverse();
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Encoder {
    pub counts_per_unit: f64,
    /// How far from the middle of a count the body starts.
    #[serde(skip)]
    pub start_counts: f64,
    /// The count of one index mark, and the counts from each to the next.
    index: Option<(f64, f64)>,
    /// While it stays between these counts, it has no fault and meets no mark.
    #[serde(skip)]
    pub calm: Span,
    pub sign: f64,
    pub origin: f64,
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
        let start_counts = spec.start.map_or(0.0, |share| share.si() - 0.5);
        let phases = [spec.index_phases.a, spec.index_phases.b];
        Self {
            counts_per_unit: counts / spec.per.map_or(TAU, |per| per.si()),
            start_counts,
            index: spec.index.map(|mark| (mark.into(), counts)),
            calm: Span::default(),
            sign: 1.0,
            origin: 0.0,
            dead: false,
            lost_share: 0.0,
            noise_counts: 0.0,
            draws: 0,
            pins: EncoderPins {
                path: start_counts,
                index_at: None,
                index_level: spec.index_level,
                index_phases: phases.map(|level| level == PhaseLevel::High),
            },
        }
    }

    #[inline(always)]
    fn counts_at(&self, position: f64) -> f64 {
        position * self.counts_per_unit + self.start_counts
    }

    #[inline(always)]
    fn follow(&mut self, from: f64, to: f64) {
        let (from, to) = (self.counts_at(from), self.counts_at(to));
        if self.calm.holds(to) {
            (self.pins.path, self.pins.index_at) = (self.origin + self.sign * to, None);
        } else {
            self.follow_closely(from, to);
        }
    }

    #[cold]
    fn follow_closely(&mut self, from: f64, to: f64) {
        self.calm = Span::default();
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
        let met = self.meet_mark(from, to);
        if self.lost_share == 0.0 && self.noise_counts == 0.0 {
            self.calm = Some(self.between_marks(to)).filter(|it| it.holds(to)).unwrap_or_default();
        }
        let path = |counts: f64| self.origin + self.sign * counts + noise;
        (self.pins.path, self.pins.index_at) = (path(to), met.map(path));
    }

    /// The counts that are clear of the marks on either side of `count`.
    fn between_marks(&self, count: f64) -> Span {
        let Some((mark, spacing)) = self.index else { return Span::ALL };
        let below = count - (count - mark).rem_euclid(spacing);
        Span { from: below + 1.0, to: below + spacing - 1.0 }
    }

    /// The first index mark on the way. A mark is one count wide, and is met at its near edge.
    fn meet_mark(&self, from: f64, to: f64) -> Option<f64> {
        let (mark, spacing) = self.index?;
        let direction = (to - from).signum();
        let to_edge = (direction * (mark - from) - 0.5).rem_euclid(spacing);
        (to_edge < (to - from).abs()).then_some(from + direction * (to_edge + 0.5))
    }
}

/// The multiple of `lap` that is nearest to `travel`.
fn whole_laps(travel: f64, lap: f64) -> f64 {
    (travel / lap).round() * lap
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Switch {
    from: f64,
    to: f64,
    hysteresis: f64,
    /// The travel after which it comes round again. `from` and `to` are then of the nearest pass.
    #[serde(skip)]
    every: Option<f64>,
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
            every: None,
            pressed: closed,
            stuck: 0,
            bounce_ms: 0.0,
            bounce_left_s: 0.0,
            closed,
            pin,
        }
    }

    fn home<K: Kinematics>(spec: &HomeSpec<K>, every: Option<f64>) -> Self {
        let (from, to) = (spec.from.si(), spec.to.si());
        let shift = every.map_or(0.0, |every| whole_laps(-0.5 * (from + to), every));
        Self { every, ..Self::new(from + shift, to + shift, spec.hysteresis.si(), spec.level) }
    }

    fn start_at(&mut self, start: f64) {
        let laps = self.every.map_or(0.0, |every| whole_laps(start - self.place(), every));
        (self.from, self.to) = (self.from + laps - start, self.to + laps - start);
        self.pressed = (self.from..=self.to).contains(&0.0);
        self.pin.level ^= self.pressed != self.closed;
        self.closed = self.pressed;
    }

    /// The edge of a limit switch, or the middle of a home switch.
    pub fn place(&self) -> f64 {
        match (self.from, self.to) {
            (f64::MIN, edge) | (edge, f64::MAX) => edge,
            (from, to) => 0.5 * (from + to),
        }
    }

    /// The ends of the stretch in which it is pressed.
    fn edges(&self) -> (f64, f64) {
        let margin = if self.pressed { self.hysteresis } else { 0.0 };
        (self.from - margin, self.to + margin)
    }

    /// Where the body can go from `now` without a change to it or its pin.
    fn calm(&self, now: f64) -> Span {
        let reach = self.every.map_or(f64::INFINITY, |every| 0.5 * every);
        match self.edges() {
            _ if self.pin.edge_at.is_some() || self.bounce_left_s > 0.0 => Span::default(),
            (from, _) if now < from => Span { from: self.place() - reach, to: from },
            (_, to) if now > to => Span { from: to, to: self.place() + reach },
            (from, to) => Span { from, to },
        }
    }

    fn follow(&mut self, before: f64, now: f64, duration_s: f64) {
        if let Some(every) = self.every {
            let shift = whole_laps(now - self.place(), every);
            (self.from, self.to) = (self.from + shift, self.to + shift);
        }
        let (from, to) = self.edges();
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
