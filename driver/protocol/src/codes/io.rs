//! The codes of pins, breakpoints and captures.

codes! {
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

    /// Which limits a command concerns.
    LimitKind {
        /// The switch inputs.
        Inputs = 0,
        /// The software limits.
        Software = 1,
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
    #[non_exhaustive]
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

    /// Where a breakpoint fires.
    BreakpointMode {
        /// Nowhere.
        Off = 0,
        /// At its position.
        Absolute = 1,
        /// That far from where it is enabled.
        Relative = 2,
        /// At the next multiple of its modulus from its position, on either side.
        Modulo = 3,
        /// At its position, and from then on at every multiple of its modulus from there.
        Periodic = 4,
    }

    /// What a breakpoint does to its pin.
    BreakpointAction {
        /// Nothing.
        None = 0,
        /// Makes it inactive.
        Reset = 1,
        /// Makes it active.
        Set = 2,
        /// Changes it.
        Toggle = 3,
        /// Pulses it.
        Pulse = 4,
    }

    /// What captures a position.
    CaptureMode {
        /// A high level.
        HighLevel = 0,
        /// A low level.
        LowLevel = 1,
        /// A rising edge.
        RisingEdge = 2,
        /// A falling edge.
        FallingEdge = 3,
        /// Nothing: the status shows whether the pin is high.
        Input = 4,
        /// Nothing: the status shows whether the pin is low.
        InvertedInput = 5,
    }

    /// A line of the RTSI bus.
    RtsiLine {
        /// Line 0.
        L0 = 0,
        /// Line 1.
        L1 = 1,
        /// Line 2.
        L2 = 2,
        /// Line 3.
        L3 = 3,
        /// Line 4.
        L4 = 4,
        /// Line 5.
        L5 = 5,
        /// Line 6.
        L6 = 6,
        /// Line 7.
        L7 = 7,
        /// The star trigger of a PXI chassis.
        Star = 60,
    }

    /// A signal from a drive.
    DriveSignal {
        /// It has reached its position.
        InPosition = 1,
        /// It has a fault.
        Fault = 2,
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
