//! The codes of axes and their loops.

codes! {
    /// The period at which the board updates its trajectories, loops and step outputs.
    Period {
        /// 62.5 µs.
        Us62_5 = 0,
        /// 125 µs.
        Us125 = 1,
        /// 187.5 µs.
        Us187_5 = 2,
        /// 250 µs, the default.
        Us250 = 3,
        /// 312.5 µs.
        Us312_5 = 4,
        /// 375 µs.
        Us375 = 5,
        /// 437.5 µs.
        Us437_5 = 6,
        /// 500 µs.
        Us500 = 7,
    }

    /// What a revolution is measured in.
    Unit {
        /// Encoder counts.
        Counts = 0,
        /// Motor steps.
        Steps = 1,
    }

    /// One gain of the control loop.
    Gain {
        /// Proportional gain.
        Kp = 0,
        /// Integral gain.
        Ki = 1,
        /// Integration limit.
        Ilim = 2,
        /// Derivative gain.
        Kd = 3,
        /// Derivative period, less one, in update periods.
        Td = 4,
        /// Velocity feedback.
        Kv = 5,
        /// Acceleration feedforward.
        Aff = 6,
        /// Velocity feedforward.
        Vff = 7,
    }

    /// What the two lines of a step output carry.
    StepMode {
        /// Forward pulses, and reverse pulses.
        CwCcw = 0,
        /// Pulses, and the direction.
        StepDirection = 1,
    }

    /// What a stepper axis does with its feedback.
    LoopMode {
        /// Nothing: the position is the steps issued.
        Open = 0,
        /// It reads it, and pulls in after each move.
        Closed = 1,
        /// It reads it, and leaves the correction to the drive.
        PCommand = 2,
    }

    /// A setting of the control loop beyond its gains.
    #[non_exhaustive]
    ControlParameter {
        /// 0 off; at rest within the dead zone, 1 zeroes the DAC and 2 turns the motor off.
        StaticFrictionMode = 0,
        /// The error, in counts, above which control resumes.
        OuterDeadZone = 3,
        /// The error, in counts, at or below which the axis is let be.
        InnerDeadZone = 4,
        /// DAC counts that are added during a forward move.
        BreakawayForward = 5,
        /// DAC counts that are taken off during a reverse move.
        BreakawayReverse = 6,
        /// The loop runs once in this many update periods; 1 to 100.
        RateMultiplier = 7,
        /// The notch's centre in Hz.
        NotchFrequency = 8,
        /// The notch's width in Hz.
        NotchBandwidth = 9,
        /// 1 turns the notch on.
        NotchEnable = 10,
        /// The low-pass filter's corner in Hz.
        LowPassFrequency = 11,
        /// 1 turns the low-pass filter on.
        LowPassEnable = 12,
        /// When the second gain set applies: a [`SecondGainsWhen`].
        SecondGainsMode = 13,
    }

    /// When the second gain set takes over.
    SecondGainsWhen {
        /// Never.
        Never = 0,
        /// While the feedback changes.
        FeedbackChanging = 1,
        /// While the commanded velocity changes.
        Accelerating = 2,
        /// While the set point moves.
        Moving = 3,
        /// While it moves in reverse.
        MovingInReverse = 4,
    }

    /// A setting of sinusoidal commutation.
    #[non_exhaustive]
    CommutationParameter {
        /// How the phase is found: a [`PhaseSearch`].
        PhaseSearch = 0,
        /// The volts of shake and wake.
        ShakeVolts = 1,
        /// The milliseconds of shake and wake.
        ShakeTime = 2,
        /// The degrees that direct set declares.
        DirectPhase = 4,
        /// Encoder counts per electrical cycle.
        CountsPerCycle = 5,
        /// 0, or 1 for Hall sensors of inverted levels.
        HallType = 6,
        /// 1 if the board commutates, 0 if the drive does.
        Onboard = 8,
    }

    /// How the phase of a brushless motor is found.
    PhaseSearch {
        /// From its Hall sensors.
        Hall = 0,
        /// By pulling the rotor to phase 0.
        ShakeAndWake = 1,
        /// It is declared.
        Direct = 2,
    }
}

impl Period {
    /// The shortest period. Every other is a multiple of it.
    pub const SLOT_NS: u64 = 62_500;

    /// Its length in nanoseconds.
    pub const fn nanos(self) -> u64 {
        (self as u64 + 1) * Self::SLOT_NS
    }

    /// Its length in seconds.
    pub const fn seconds(self) -> f64 {
        self.nanos() as f64 / 1e9
    }
}

/// The gains of one control loop. Each is 0 to 32,767, but for `td`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Gains {
    /// DAC counts per count of following error.
    pub kp: u16,
    /// DAC counts per 256 counts of summed following error.
    pub ki: u16,
    /// The bound on the summed following error, in units of 256 counts.
    pub ilim: u16,
    /// DAC counts per count that the following error changes in a derivative period.
    pub kd: u16,
    /// The derivative period is `td` + 1 update periods; 0 to 63.
    pub td: u16,
    /// DAC counts against each count of travel in a derivative period.
    pub kv: u16,
    /// DAC counts per count/sample² of commanded acceleration.
    pub aff: u16,
    /// DAC counts per count/sample of commanded velocity.
    pub vff: u16,
}

/// The card's defaults.
impl Default for Gains {
    fn default() -> Self {
        Self { kp: 100, ki: 0, ilim: 1_000, kd: 1_000, td: 2, kv: 0, aff: 0, vff: 0 }
    }
}
