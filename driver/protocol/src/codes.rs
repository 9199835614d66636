//! The small enumerations that commands carry as numbers.

macro_rules! codes {
    ($(
        $(#[$meta:meta])* $name:ident { $($(#[$doc:meta])* $variant:ident = $code:literal,)* }
    )*) => {$(
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[cfg_attr(feature = "serde", serde(rename_all = "kebab-case"))]
        #[repr(u16)]
        pub enum $name { $($(#[$doc])* $variant = $code,)* }

        impl $name {
            /// Every value, in the order of their codes.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The number that a command carries.
            pub const fn code(self) -> u16 {
                self as u16
            }
        }

        impl TryFrom<u16> for $name {
            type Error = crate::ErrorCode;

            fn try_from(code: u16) -> Result<Self, Self::Error> {
                match code {
                    $($code => Ok(Self::$variant),)*
                    _ => Err(crate::ErrorCode::INVALID_FUNCTION_DATA),
                }
            }
        }
    )*};
}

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

    /// How a target is read, and what a start does.
    OperationMode {
        /// The target is a position.
        Absolute = 0,
        /// The target is a distance from the present goal.
        Relative = 1,
        /// The axis runs at the loaded velocity, whose sign is the direction.
        Velocity = 2,
        /// The target is a distance from the captured position.
        RelativeToCapture = 3,
        /// The target is a position within the modulus, reached the shorter way round.
        Modulus = 4,
        /// The axis follows a buffer of distances from its start.
        AbsoluteContouring = 5,
        /// The axis follows a buffer of distances from each point to the next.
        RelativeContouring = 6,
    }

    /// How a move is stopped.
    Stop {
        /// Ramp down at the move's deceleration.
        Decelerate = 0,
        /// Stop at once and hold. This also energises an axis.
        Halt = 1,
        /// Turn the motor off.
        Kill = 2,
    }

    /// Which ramp an acceleration is for.
    Ramp {
        /// Both.
        Both = 0,
        /// Speeding up.
        Acceleration = 1,
        /// Slowing down.
        Deceleration = 2,
    }

    /// A constraint that is loaded as a float.
    MoveConstraint {
        /// Counts/s.
        Velocity = 0,
        /// Counts/s².
        Acceleration = 1,
        /// Counts/s².
        Deceleration = 2,
        /// Counts/s³.
        AccelerationJerk = 3,
        /// Counts/s³.
        DecelerationJerk = 4,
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

    /// A status that the board reports for all axes at once.
    TrajectoryStatus {
        /// Above the run/stop threshold.
        Running = 0,
        /// Not energised.
        MotorOff = 1,
        /// Above the velocity threshold.
        AboveVelocityThreshold = 2,
        /// The move is complete.
        MoveComplete = 3,
    }

    /// The level at which a pin is active.
    Polarity {
        /// High.
        ActiveHigh = 0,
        /// Low.
        ActiveLow = 1,
    }

    /// How an output pin is driven.
    PinDrive {
        /// It only pulls low.
        OpenCollector = 0,
        /// It drives both levels.
        TotemPole = 1,
    }

    /// A direction of travel.
    Direction {
        /// Toward higher counts.
        Forward = 0,
        /// Toward lower counts.
        Reverse = 1,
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

    /// What a new gear ratio is measured from.
    GearKind {
        /// From where gearing was enabled, so the slave jumps.
        Absolute = 0,
        /// From where the ratio is loaded.
        Relative = 1,
    }

    /// A setting of a cam, in counts.
    CamParameter {
        /// The master's travel in one cycle.
        MasterCycle = 0,
        /// The master position at which a cycle begins.
        MasterOffset = 1,
        /// What is taken off the slave's net travel in each cycle.
        SlaveOffset = 2,
    }

    /// What a buffer is for.
    BufferKind {
        /// Data that a program writes for the host.
        GeneralInput = 0,
        /// Data that the host writes for a program.
        GeneralOutput = 1,
        /// The points of a contour.
        Contour = 2,
        /// Breakpoint positions.
        Breakpoints = 3,
        /// Captured positions.
        Captures = 4,
        /// The slave positions of a cam.
        CamTable = 5,
    }

    /// Where a buffer is in its life.
    BufferState {
        /// There is no such buffer.
        Absent = 0,
        /// It is configured and idle.
        Ready = 1,
        /// It is in use.
        Active = 2,
        /// Its operation has ended.
        Done = 3,
        /// Its operation stopped on old data.
        OldDataStop = 4,
    }

    /// Which limits a command concerns.
    LimitKind {
        /// The switch inputs.
        Inputs = 0,
        /// The software limits.
        Software = 1,
    }

    /// What a search looks for.
    Reference {
        /// An edge of the home switch.
        Home = 0,
        /// The encoder's index.
        Index = 1,
        /// The middle between the limit switches.
        Center = 2,
        /// The forward limit switch.
        ForwardLimit = 3,
        /// The reverse limit switch.
        ReverseLimit = 4,
        /// Each reference that has a place in the sequence, in turn.
        Sequence = 5,
    }

    /// A setting of one kind of search.
    SearchParameter {
        /// 0 forward, 1 reverse.
        InitialDirection = 0,
        /// For home, 0 forward and 1 reverse; for a limit, 0 into it and 1 away from it.
        FinalApproach = 1,
        /// 0 for the home switch's forward edge, 1 for its reverse edge.
        Edge = 2,
        /// 1 lets the search use the switches that it needs, enabled or not.
        SmartEnable = 3,
        /// 1 resets the position afterwards.
        ResetPosition = 4,
        /// A move to make afterwards, before any reset.
        Offset = 5,
        /// The primary position to reset to.
        PrimaryResetPosition = 6,
        /// The secondary position to reset to.
        SecondaryResetPosition = 7,
        /// The slow speed, as a percentage of the loaded velocity.
        ApproachPercent = 8,
        /// Its place in the sequence from 1 to 5, or 0 for none.
        SequencePlace = 9,
        /// 1 bounds an index search by the search distance, not by a revolution.
        UseSearchDistance = 10,
        /// That distance.
        SearchDistance = 11,
        /// The level that phase A must have at the index.
        PhaseA = 12,
        /// The level that phase B must have at the index.
        PhaseB = 13,
    }

    /// A fact about an axis's searches.
    ReferenceStatus {
        /// The latest home search succeeded.
        HomeFound = 0,
        /// The latest index search succeeded.
        IndexFound = 1,
        /// The latest center search succeeded.
        CenterFound = 2,
        /// The latest forward limit search succeeded.
        ForwardLimitFound = 3,
        /// The latest reverse limit search succeeded.
        ReverseLimitFound = 4,
        /// The latest search of any kind succeeded.
        Found = 5,
        /// The code of the [`Reference`] that is, or was last, being looked for.
        SequencePhase = 6,
        /// A search is under way.
        Finding = 7,
    }

    /// The input range of an ADC channel.
    AdcRange {
        /// 0 to 5 V.
        Unipolar5 = 0,
        /// ±5 V.
        Bipolar5 = 1,
        /// 0 to 10 V.
        Unipolar10 = 2,
        /// ±10 V.
        Bipolar10 = 3,
    }

    /// A setting of one axis's switches and drive signals.
    MotionIoParameter {
        /// Whether the forward limit input is enabled.
        ForwardLimitEnable = 0,
        /// Whether the reverse limit input is enabled.
        ReverseLimitEnable = 1,
        /// Whether the forward software limit is enabled.
        ForwardSoftwareLimitEnable = 2,
        /// Whether the reverse software limit is enabled.
        ReverseSoftwareLimitEnable = 3,
        /// Whether the home input is enabled.
        HomeEnable = 4,
        /// The [`Polarity`] of the forward limit input.
        ForwardLimitPolarity = 5,
        /// The [`Polarity`] of the reverse limit input.
        ReverseLimitPolarity = 6,
        /// The [`Polarity`] of the home input.
        HomePolarity = 7,
        /// The position of the forward software limit.
        ForwardSoftwareLimit = 8,
        /// The position of the reverse software limit.
        ReverseSoftwareLimit = 9,
        /// Whether the drive-fault input is enabled.
        DriveFaultEnable = 10,
        /// The [`Polarity`] of the drive-fault input.
        DriveFaultPolarity = 11,
        /// Whether the in-position input is enabled.
        InPositionEnable = 12,
        /// The [`Polarity`] of the in-position input.
        InPositionPolarity = 13,
    }

    /// One of an axis's switches or drive signals.
    MotionIo {
        /// The forward limit input.
        ForwardLimit = 0,
        /// The reverse limit input.
        ReverseLimit = 1,
        /// The forward software limit.
        ForwardSoftwareLimit = 2,
        /// The reverse software limit.
        ReverseSoftwareLimit = 3,
        /// The home input.
        Home = 4,
        /// The drive-fault input.
        DriveFault = 5,
        /// The in-position input.
        InPosition = 6,
    }

    /// A fact about a board.
    BoardInfo {
        /// 0, for this family.
        Family = 1100,
        /// The board type of the model table.
        Type = 1120,
        /// 1 for PCI, 2 for PXI.
        Bus = 1130,
        /// 1 if it reads encoders.
        ClosedLoopCapable = 1150,
        /// How many axes it has.
        Axes = 1510,
        /// How many of those may be used.
        LicensedAxes = 1520,
        /// The board class of the model table.
        Class = 2030,
        /// Its serial number.
        SerialNumber = 2040,
        /// 0 if it is in this computer.
        LocalOrRemote = 2050,
        /// The version of the host software.
        DriverVersion = 2060,
        /// How many vector spaces it has.
        VectorSpaces = 2070,
        /// Its kind of licence.
        LicenseType = 2080,
        /// The version of its boot code.
        BootVersion = 3010,
        /// The version of its firmware.
        FirmwareVersion = 3020,
        /// The version of its DSP's code.
        DspVersion = 3030,
        /// The version of its FPGA's code.
        FpgaVersion = 3040,
        /// The version of its second FPGA's code.
        SecondFpgaVersion = 3050,
    }

    /// An attribute that `flex_setu32` and `flex_getu32` reach.
    Attribute {
        /// Counts around the present position within which no breakpoint is armed.
        BreakpointWindow = 0x0200,
        /// A breakpoint pulse's width in µs, or 0 for 200 ns.
        BreakpointPulseWidth = 0x0201,
        /// The program that starts after a reset, or 0. Read only.
        AutoStartProgram = 0x0300,
        /// Whether an axis is geared. Read only.
        GearingEnabled = 0x0301,
        /// The gap, in steps, that a closed-loop stepper leaves alone.
        PullInWindow = 0x0400,
        /// How many pull-in moves it makes at most.
        PullInTries = 0x0401,
        /// The [`Stop`] that a limit or home input causes.
        StopOnSwitch = 0x0403,
        /// As [`ControlParameter::StaticFrictionMode`].
        StictionMode = 0x0406,
        /// As [`ControlParameter::OuterDeadZone`].
        StictionOuterDeadZone = 0x0407,
        /// As [`ControlParameter::InnerDeadZone`].
        StictionInnerDeadZone = 0x0408,
        /// As [`ControlParameter::BreakawayForward`].
        StictionBreakawayForward = 0x0409,
        /// As [`ControlParameter::BreakawayReverse`].
        StictionBreakawayReverse = 0x040A,
        /// The duty of step pulses: 25 or 50 per cent.
        StepDutyCycle = 0x0600,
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

impl Direction {
    /// The direction of a signed quantity, unless it is 0.
    pub const fn of(value: i64) -> Option<Self> {
        match value {
            0 => None,
            1.. => Some(Self::Forward),
            _ => Some(Self::Reverse),
        }
    }

    /// 1 or -1.
    pub const fn sign(self) -> i64 {
        1 - 2 * self as i64
    }

    /// The other direction.
    #[must_use]
    pub const fn opposite(self) -> Self {
        if matches!(self, Self::Forward) { Self::Reverse } else { Self::Forward }
    }
}

impl Polarity {
    /// The polarity that a bit of a polarity bitmap stands for.
    pub const fn from_bit(active_low: bool) -> Self {
        if active_low { Self::ActiveLow } else { Self::ActiveHigh }
    }

    /// The pin level of a logical state, or the logical state of a pin level.
    pub const fn apply(self, state: bool) -> bool {
        state != matches!(self, Self::ActiveLow)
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
