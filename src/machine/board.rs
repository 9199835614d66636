//! A board of a machine file: its settings, and the wires that its axes imply.

use sim73_board::{Config, Inputs};
use sim73_driver::{
    Axis, AxisMap, AxisResources, AxisSettings, CommutationParameter, CountsPerSec, CountsPerSec2,
    Gains, Period, PhaseSearch, Resource, Settings, StepMode,
};
use sim73_plant::spec::{BodySpec, DriveSpec, Kinematics, Level, PulseMode};
use sim73_plant::{Drive, Side};
use sim73_protocol::Feature;

use super::file::{AxisFile, BoardFile, MachineFile};
use super::{Document, FileError};
use crate::recording::AxisInfo;
use crate::suggestion;
use crate::wiring::{Sink, Source, Wiring, polarity};

pub(crate) struct BoardDescription {
    pub id: u8,
    /// Its key in the file.
    pub key: String,
    pub config: Config,
    pub settings: Settings,
    /// The drive of each axis of the settings.
    pub drives: Vec<Option<String>>,
}

impl BoardDescription {
    /// Its axes, given that it has this place in the rig.
    pub fn axes(&self, place: usize) -> impl Iterator<Item = AxisInfo> {
        let prefix = if place == 0 { String::new() } else { format!("board{}.", self.id) };
        self.settings.axes.iter().zip(&self.drives).map(move |(settings, drive)| AxisInfo {
            name: format!("{prefix}axis{}", settings.axis.number()),
            board: self.id,
            number: settings.axis.number(),
            drive: drive.clone(),
            servo: matches!(settings.resources.output, Some(Resource::Dac(_))),
        })
    }

    /// Enables each encoder input that has a wire but no axis.
    pub(super) fn enable_free_encoders(&mut self, index: usize, wiring: &Wiring) {
        let mapped = |channel| {
            let encoder = Some(Resource::Encoder(channel));
            (self.settings.axes.iter()).any(|it| {
                [it.resources.feedback, it.resources.secondary_feedback].contains(&encoder)
            })
        };
        let free = AxisMap::ALL
            .iter()
            .filter(|&channel| wiring.drives(Sink::Encoder(index, channel)) && !mapped(channel));
        self.settings.free_encoders = free.collect();
    }
}

pub(super) struct Context<'a> {
    pub document: &'a Document,
    pub file: &'a MachineFile,
    pub drives: &'a [Drive],
    /// The board's place in the rig, and its ID in the file.
    pub index: usize,
    pub id: u8,
}

/// The levels of a body's limit switches and of its home switch.
fn switch_levels<K: Kinematics>(body: &BodySpec<K>) -> [Option<Level>; 2] {
    [body.limits.as_ref().map(|limits| limits.level), body.home.as_ref().map(|home| home.level)]
}

impl Context<'_> {
    fn require(&self, holds: bool, key: &str, cause: &str) -> Result<(), FileError> {
        if holds {
            Ok(())
        } else {
            Err(self.document.error_at(&format!("board.{}.{key}", self.id), cause))
        }
    }

    pub fn describe(
        &self,
        board: &BoardFile,
        wiring: &mut Wiring,
    ) -> Result<BoardDescription, FileError> {
        let (model, spec) = (board.model.0, board.model.0.spec());
        let nanos = |seconds: f64| (seconds * 1e9).round() as u64;
        let mut config = Config::new(model);
        config.pxi = board.pxi;
        config.serial_number = u32::from(self.id);
        config.command_time_ns =
            board.command_time.map_or(config.command_time_ns, |time| nanos(time.si()));
        config.reply_gap_ns = nanos(board.reply_gap.si());
        config.strict = self.file.strict;
        config.extended_arc_interval = board.extended_arc_interval;
        config.extended_watchdog = board.extended_watchdog;
        self.require(
            !board.pxi || spec.pxi.is_some(),
            "pxi",
            &format!("the {model} is not made for PXI"),
        )?;
        let command_time_fits = (1_000..=20_000_000).contains(&config.command_time_ns);
        self.require(command_time_fits, "command_time", "a command takes from 1 us to 20 ms")?;
        self.require(config.reply_gap_ns <= 1_000_000, "reply_gap", "the gap is 1 ms at most")?;

        let mut settings = Settings::new(model);
        settings.period = board.period.map_or(Period::Us250, |period| period.0);
        let budget = usize::from(spec.axes_per_slot) * usize::from(settings.period.code() + 1);
        let cause = format!(
            "at this period the {model} has time for {budget} of the {} axes",
            board.axis.len()
        );
        self.require(board.axis.len() <= budget, "period", &cause)?;
        for (channel, &range) in &board.adc_range {
            let key = format!("adc_range.{}", channel.0.number());
            self.require(
                channel.0.number() <= spec.adcs,
                &key,
                &format!("the {model} has {} ADC channels", spec.adcs),
            )?;
            settings.adc_ranges.push((channel.0, range));
        }
        for (axis, described) in &board.axis {
            let axis = self.describe_axis(axis.0, described, &config, wiring)?;
            let ids = |it: &AxisSettings| {
                let AxisResources { feedback, secondary_feedback, output, secondary_output } =
                    it.resources;
                [feedback, secondary_feedback, output, secondary_output].into_iter().flatten()
            };
            if let Some(shared) =
                settings.axes.iter().flat_map(ids).find(|&taken| ids(&axis).any(|id| id == taken))
            {
                self.require(
                    false,
                    &format!("axis.{}", axis.axis.number()),
                    &format!("another axis already has {shared}"),
                )?;
            }
            settings.axes.push(axis);
        }
        let drives = board.axis.values().map(|axis| axis.drive.clone()).collect();
        Ok(BoardDescription {
            id: self.id,
            key: format!("board.{}", self.id),
            config,
            settings,
            drives,
        })
    }

    fn describe_axis(
        &self,
        axis: Axis,
        file: &AxisFile,
        config: &Config,
        wiring: &mut Wiring,
    ) -> Result<AxisSettings, FileError> {
        let require = |holds, key: &str, cause: &str| {
            self.require(
                holds,
                format!("axis.{}.{key}", axis.number()).trim_end_matches('.'),
                cause,
            )
        };
        let (model, axes) = (config.model, config.model.spec().axes);
        require(axis.number() <= axes, "", &format!("the {model} has {axes} axes"))?;
        let resources = AxisResources {
            feedback: file.feedback.map(|it| it.0),
            secondary_feedback: file.secondary_feedback.map(|it| it.0),
            output: file.output.map(|it| it.0),
            secondary_output: file.secondary_output.map(|it| it.0),
        };
        let mut settings = AxisSettings::new(axis, resources);
        if let Some(name) = &file.drive {
            let Some((index, spec)) = self
                .file
                .drive
                .iter()
                .enumerate()
                .find(|it| it.1.0 == name)
                .map(|it| (it.0, it.1.1))
            else {
                let hint = suggestion(name, self.file.drive.keys());
                return require(false, "drive", &format!("there is no drive `{name}`{hint}"))
                    .map(|()| settings);
            };
            require(
                !wiring.drives(Sink::Inhibit(index)),
                "drive",
                "another axis already has this drive",
            )?;
            require(
                spec.servo.is_none() || config.has(Feature::Servo),
                "drive",
                &format!("the {model} drives no servo"),
            )?;
            if self.drives[index].hall_levels().is_some() {
                require(
                    config.has(Feature::Commutation),
                    "drive",
                    &format!("the {model} cannot commutate"),
                )?;
                require(
                    resources.secondary_output.is_some(),
                    "",
                    "a brushless motor needs a `secondary_output`",
                )?;
            }
            suit_drive(&mut settings, spec, &self.drives[index], file.phase_search);
            self.wire_drive(&settings, index, wiring);
            let output_suits =
                matches!(settings.resources.output, Some(Resource::Dac(_))) == spec.servo.is_some();
            require(output_suits, "output", "a servo needs a DAC, and a stepper a step output")?;
        }
        require(
            settings.resources.output.is_some(),
            "",
            "an axis needs a `drive`, or an `output`",
        )?;

        let gain = |name: &str, value: Option<u16>, default: u16, most: u16| {
            require(value.is_none_or(|value| value <= most), name, &format!("it is {most} at most"))
                .map(|()| value.unwrap_or(default))
        };
        let defaults = Gains::default();
        settings.gains = Gains {
            kp: gain("kp", file.kp, defaults.kp, 32_767)?,
            ki: gain("ki", file.ki, defaults.ki, 32_767)?,
            ilim: gain("ilim", file.ilim, defaults.ilim, 32_767)?,
            kd: gain("kd", file.kd, defaults.kd, 32_767)?,
            td: gain("td", file.td, defaults.td, 63)?,
            kv: gain("kv", file.kv, defaults.kv, 32_767)?,
            aff: gain("aff", file.aff, defaults.aff, 32_767)?,
            vff: gain("vff", file.vff, defaults.vff, 32_767)?,
        };
        settings.following_error_limit = gain(
            "following_error_limit",
            file.following_error_limit,
            settings.following_error_limit,
            32_767,
        )?;
        settings.counts_per_rev = file.counts_per_rev.unwrap_or(settings.counts_per_rev);
        settings.loop_mode = file.loop_mode.unwrap_or(settings.loop_mode);
        settings.velocity =
            file.velocity.map_or(settings.velocity, |it| CountsPerSec(it.si().ceil() as i32));
        settings.acceleration = file
            .acceleration
            .map_or(settings.acceleration, |it| CountsPerSec2(it.si().ceil() as u32));
        settings.limits_enabled = file.limits_enabled.unwrap_or(settings.limits_enabled);
        settings.home_enabled = file.home_enabled;
        Ok(settings)
    }

    /// Plugs a drive into the connector of an axis.
    fn wire_drive(&self, settings: &AxisSettings, index: usize, wiring: &mut Wiring) {
        let (board, axis, drive) = (self.index, settings.axis, &self.drives[index]);
        wiring.connect(Source::Inhibit(board, axis), Sink::Inhibit(index));
        for (phase, output) in
            [settings.resources.output, settings.resources.secondary_output].into_iter().enumerate()
        {
            match output {
                Some(Resource::Dac(channel)) => {
                    wiring.connect(Source::Dac(board, channel), Sink::Command(index, phase))
                }
                Some(Resource::StepOutput(channel)) => {
                    wiring.connect(Source::Steps(board, channel), Sink::Steps(index))
                }
                _ => {}
            }
        }
        if drive.encoder(drive.encoder_side()).is_some() {
            wiring
                .connect(Source::Encoder(index, drive.encoder_side()), Sink::Encoder(board, axis));
        }
        for (which, (port, line)) in Inputs::hall_lines(axis.index()).into_iter().enumerate() {
            if drive.switch(which).is_some() {
                wiring.connect(Source::Switch(index, which), Sink::Switch(board, axis, which));
            }
            if drive.hall_levels().is_some() {
                wiring.connect(Source::Hall(index, which), Sink::Port(board, port, line));
            }
        }
    }
}

/// Sets an axis up for its drive, as whoever commissioned the machine would have.
fn suit_drive(
    settings: &mut AxisSettings,
    spec: &DriveSpec,
    drive: &Drive,
    search: Option<PhaseSearch>,
) {
    let axis = settings.axis;
    let counts_per_rev = drive.counts_per_motor_rev(drive.encoder_side());
    let own = if spec.servo.is_some() {
        AxisResources::servo(axis)
    } else {
        AxisResources::stepper(axis)
    };
    let resources = &mut settings.resources;
    resources.output = resources.output.or(own.output);
    resources.feedback = resources.feedback.or(own.feedback.filter(|_| counts_per_rev.is_some()));
    settings.counts_per_rev =
        counts_per_rev.map_or(settings.counts_per_rev, |counts| counts.round().max(1.0) as u32);
    if let Some(stepper) = &spec.stepper {
        settings.steps_per_rev = stepper.steps_per_rev.get();
        settings.step_mode = if stepper.input == Some(PulseMode::CwCcw) {
            StepMode::CwCcw
        } else {
            StepMode::StepDirection
        };
    }
    if let (Some(pairs), Some(counts)) =
        (spec.servo.and_then(|servo| servo.pole_pairs), drive.counts_per_motor_rev(Side::Motor))
    {
        settings.commutation = vec![
            (CommutationParameter::Onboard, 1.0),
            (CommutationParameter::CountsPerCycle, counts / f64::from(pairs.get())),
            (CommutationParameter::PhaseSearch, search.unwrap_or(PhaseSearch::Hall).code().into()),
        ];
    }
    let bodies = [
        spec.load.as_ref().map(switch_levels),
        spec.stage.as_ref().map(switch_levels),
        Some(switch_levels(&spec.motor)),
    ];
    let [limits, home] =
        [0, 1].map(|which| bodies.iter().flatten().find_map(|levels| levels[which]));
    settings.limits_enabled = limits.is_some();
    settings.limit_polarity = polarity(limits.unwrap_or_default());
    settings.home_polarity = polarity(home.unwrap_or_default());
    settings.inhibit_polarity = polarity(spec.inhibit.unwrap_or_default());
}
