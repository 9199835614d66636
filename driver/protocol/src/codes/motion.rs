//! The codes of moves, gearing, buffers and searches.

codes! {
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
    #[non_exhaustive]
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

    /// A direction of travel.
    Direction {
        /// Toward higher counts.
        Forward = 0,
        /// Toward lower counts.
        Reverse = 1,
    }

    /// What a new gear ratio is measured from.
    GearKind {
        /// From where gearing was enabled, so the slave jumps.
        Absolute = 0,
        /// From where the ratio is loaded.
        Relative = 1,
    }

    /// A setting of a cam, in counts.
    #[non_exhaustive]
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
    #[non_exhaustive]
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
