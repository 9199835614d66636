//! Harm to the machine that no register shows: crashes, lost steps, saturation and heat.

use std::time::Duration;

use sim73_driver::Axis;
use sim73_plant::{AmplifierLimit, Drive, Event as PlantEvent, EventKind as PlantEventKind, Heat};

use super::Lint;
use super::finding::Findings;
use super::heedless::GuardedAxis;
use crate::core::view::View;

/// A drive that is saturated for this long stays saturated. A step or a hard start is over sooner.
const LONG_SATURATION_NS: u64 = 200_000_000;
/// Time off the limit makes up for this many times less on it. So a loop that bangs from one limit
/// to the other is found too, if it is on them for more than a third of the time.
const RECOVERY_RATIO: u64 = 2;

/// An axis with its drive, or either alone.
#[derive(Clone)]
struct Train {
    /// That of the drive, or else of the axis.
    name: String,
    board_id: u8,
    axis: Option<BoardAxis>,
    drive: Option<usize>,
    spell: Option<Spell>,
    slip: Option<Slip>,
    /// The heat of its motor at the latest tick, and the time of that.
    heat: Option<(Heat, Duration)>,
    has_overheated: bool,
}

#[derive(Clone, Copy)]
struct BoardAxis {
    /// The place of its board in the rig.
    board: usize,
    axis: Axis,
}

/// A stretch of time in which a train is mostly saturated.
#[derive(Clone)]
struct Spell {
    began: Duration,
    /// The time on a limit, less what it has made up for.
    strain_ns: u64,
    is_reported: bool,
}

/// The steps that a stepper has lost in this run.
#[derive(Clone)]
struct Slip {
    began: Duration,
    /// The most that it has been off.
    steps: f64,
}

#[derive(Clone, Default)]
pub(super) struct Mishaps {
    trains: Vec<Train>,
    guarded: Vec<GuardedAxis>,
    pub findings: Findings,
}

impl Mishaps {
    pub fn new(rig: View<'_>) -> Self {
        let train = |name: &str, drive| {
            let (spell, slip) = (None, None);
            Train {
                name: name.into(),
                board_id: 0,
                axis: None,
                drive,
                spell,
                slip,
                heat: None,
                has_overheated: false,
            }
        };
        let drives = rig.state.plant.drives().iter().enumerate();
        let mut trains: Vec<_> = drives.map(|(at, drive)| train(drive.name(), Some(at))).collect();
        for info in &rig.layout.axes {
            let own = trains.iter().position(|it| info.drive.as_ref() == Some(&it.name));
            let train = match own {
                Some(place) => &mut trains[place],
                None => trains.push_mut(train(&info.name, None)),
            };
            train.board_id = info.board;
            let found = rig.layout.board_index(info.board).ok().zip(info.axis());
            train.axis = found.map(|(board, axis)| BoardAxis { board, axis });
        }
        Self { trains, guarded: GuardedAxis::all(rig), findings: Findings::default() }
    }

    pub fn event(&mut self, time: Duration, event: &PlantEvent) {
        let Some(train) = self.trains.iter_mut().find(|it| it.name == event.part) else {
            return self.body_event(time, event);
        };
        match event.kind {
            PlantEventKind::Crashed { .. } => {
                train.report(&mut self.findings, Lint::Crash, time, event.to_string())
            }
            // A trip that follows the overheating is no second finding.
            PlantEventKind::TrippedOnHeat if train.has_overheated => {}
            PlantEventKind::Overheated | PlantEventKind::TrippedOnHeat => {
                train.has_overheated |= event.kind == PlantEventKind::Overheated;
                train.report(&mut self.findings, Lint::Overheated, time, event.to_string())
            }
            PlantEventKind::LostStep | PlantEventKind::MissedSteps => {
                train.slip.get_or_insert(Slip { began: time, steps: 0.0 });
            }
            _ => {}
        }
    }

    /// An event of something in the world that is no drive.
    fn body_event(&mut self, time: Duration, event: &PlantEvent) {
        if let PlantEventKind::Crashed { .. } | PlantEventKind::Collided { .. } = event.kind {
            let subject = format!("{} {}", event.part, event.other.as_deref().unwrap_or_default());
            let moves_it =
                |train: &&Train| train.drive.is_some_and(|it| event.drives.contains(&it));
            let board_id = self.trains.iter().find(moves_it).map_or(0, |train| train.board_id);
            self.findings.add_for(&subject, Lint::Crash, time, || event.to_string()).board =
                board_id;
        }
    }

    /// Whether it is adding up the time of a saturation.
    pub fn is_timing(&self) -> bool {
        self.trains.iter().any(|train| train.spell.is_some())
    }

    /// Whether it would miss anything in ticks that have no event and no saturation.
    pub fn needs_every_tick(&self) -> bool {
        self.is_timing()
            || !self.guarded.is_empty()
            || self.trains.iter().any(|train| train.slip.is_some())
    }

    pub fn tick(&mut self, rig: View<'_>) {
        self.guarded.iter_mut().for_each(|axis| axis.tick(rig, &mut self.findings));
        let (boards, drives) = (&rig.state.boards, rig.state.plant.drives());
        for train in &mut self.trains {
            let drive = train.drive.map(|drive| &drives[drive]);
            let amplifier = drive.and_then(Drive::amplifier_limit);
            let dac = train.axis.is_some_and(|it| boards[it.board].axis(it.axis).is_saturated());
            if dac || amplifier.is_some() {
                train.strain(rig, amplifier, &mut self.findings);
            } else if let Some(spell) = &mut train.spell {
                spell.strain_ns =
                    spell.strain_ns.saturating_sub(rig.state.tick.length_ns() / RECOVERY_RATIO);
                train.spell.take_if(|spell| spell.strain_ns == 0);
            }
            if let Some(heat) = drive.and_then(Drive::heat) {
                train.heat = Some((heat.clone(), rig.time()));
            }
            if let Some((slip, drive)) = train.slip.as_mut().zip(drive) {
                let steps = drive.lost_steps().unwrap_or(0.0) + drive.missed_steps().unwrap_or(0.0);
                slip.steps = slip.steps.max(steps.abs());
            }
        }
    }

    /// Reports the lost steps and the RMS currents, which are only known now.
    pub fn end_run(&mut self) {
        for train in &mut self.trains {
            train.spell = None;
            if let Some(Slip { began, steps }) = train.slip.take() {
                let detail = format!("{} lost up to {steps:.0} steps", train.name);
                train.report(&mut self.findings, Lint::LostSteps, began, detail);
            }
            if let Some((heat, time)) = train.heat.take()
                && heat.rms_a() > heat.continuous_a()
            {
                let (name, rms_a, rated_a) = (&train.name, heat.rms_a(), heat.continuous_a());
                let detail = format!(
                    "{name} drew {rms_a:.2} A RMS, and its continuous current is {rated_a:.2} A"
                );
                train.report(&mut self.findings, Lint::Overworked, time, detail);
            }
        }
    }
}

impl Train {
    /// Counts a tick on the amplifier's limit, or else on the DAC's.
    #[cold]
    fn strain(
        &mut self,
        rig: View<'_>,
        amplifier: Option<AmplifierLimit>,
        findings: &mut Findings,
    ) {
        let spell =
            self.spell.get_or_insert(Spell { began: rig.time(), strain_ns: 0, is_reported: false });
        spell.strain_ns = LONG_SATURATION_NS.min(spell.strain_ns + rig.state.tick.length_ns());
        if spell.strain_ns < LONG_SATURATION_NS || std::mem::replace(&mut spell.is_reported, true) {
            return;
        }
        let (name, began) = (&self.name, spell.began);
        let detail = match amplifier {
            Some(limit) => format!("the amplifier of {name} stayed at its {limit}"),
            None => format!("the DAC of {name} stayed at its torque limit"),
        };
        self.report(findings, Lint::Saturated, began, detail);
    }

    fn report(&self, findings: &mut Findings, lint: Lint, time: Duration, detail: String) {
        findings.add_for(&self.name, lint, time, || detail).board = self.board_id;
    }
}
