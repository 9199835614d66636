//! The limit and home inputs of one axis, with their filter.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Direction, Polarity};

use crate::NS_PER_MS;

/// How long a level must hold before it counts.
const FILTER_NS: u64 = NS_PER_MS;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Switch {
    ForwardLimit,
    ReverseLimit,
    Home,
}

impl Switch {
    pub fn limit(end: Direction) -> Self {
        if end == Direction::Forward { Self::ForwardLimit } else { Self::ReverseLimit }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SwitchInput {
    pub enabled: bool,
    pub polarity: Polarity,
    level: bool,
    differs_since_ns: Option<u64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Switches([SwitchInput; 3]);

impl Switches {
    pub fn new(levels: [bool; 3]) -> Self {
        Self(levels.map(|level| SwitchInput {
            enabled: false,
            polarity: Polarity::ActiveLow,
            level,
            differs_since_ns: None,
        }))
    }

    pub fn sample(&mut self, levels: [bool; 3], now_ns: u64) {
        for (input, level) in self.0.iter_mut().zip(levels) {
            if level != input.level
                && now_ns - *input.differs_since_ns.get_or_insert(now_ns) >= FILTER_NS
            {
                input.level = level;
            }
            if level == input.level {
                input.differs_since_ns = None;
            }
        }
    }

    /// Whether it is active, enabled or not.
    pub fn is_active(&self, switch: Switch) -> bool {
        self[switch].polarity.apply(self[switch].level)
    }

    pub fn is_enabled_and_active(&self, switch: Switch) -> bool {
        self[switch].enabled && self.is_active(switch)
    }
}

impl std::ops::Index<Switch> for Switches {
    type Output = SwitchInput;

    fn index(&self, switch: Switch) -> &SwitchInput {
        &self.0[switch as usize]
    }
}

impl std::ops::IndexMut<Switch> for Switches {
    fn index_mut(&mut self, switch: Switch) -> &mut SwitchInput {
        &mut self.0[switch as usize]
    }
}
