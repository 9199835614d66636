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
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Switches {
    inputs: [SwitchInput; 3],
    /// After the filter.
    levels: [bool; 3],
    /// What the pins showed at the latest sample, and since when.
    pins: [bool; 3],
    since_ns: [u64; 3],
    is_settled: bool,
}

impl Switches {
    pub fn new(levels: [bool; 3]) -> Self {
        let inputs = [SwitchInput { enabled: false, polarity: Polarity::ActiveLow }; 3];
        Self { inputs, levels, pins: levels, since_ns: [0; 3], is_settled: true }
    }

    pub fn sample(&mut self, pins: [bool; 3], now_ns: u64) {
        if !self.is_settled || pins != self.pins {
            self.filter(pins, now_ns);
        }
    }

    /// Whether its filter has passed what the pins last showed.
    pub fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Takes levels that a drive has reported, which need no filter.
    pub fn set_levels(&mut self, levels: [bool; 3]) {
        (self.levels, self.pins) = (levels, levels);
    }

    #[cold]
    fn filter(&mut self, pins: [bool; 3], now_ns: u64) {
        for (place, pin) in pins.into_iter().enumerate() {
            if pin != std::mem::replace(&mut self.pins[place], pin) {
                self.since_ns[place] = now_ns;
            } else if now_ns - self.since_ns[place] >= FILTER_NS {
                self.levels[place] = pin;
            }
        }
        self.is_settled = pins == self.levels;
    }

    /// Whether it is active, enabled or not.
    pub fn is_active(&self, switch: Switch) -> bool {
        self[switch].polarity.apply(self.levels[switch as usize])
    }

    pub fn is_enabled_and_active(&self, switch: Switch) -> bool {
        self[switch].enabled && self.is_active(switch)
    }
}

impl std::ops::Index<Switch> for Switches {
    type Output = SwitchInput;

    fn index(&self, switch: Switch) -> &SwitchInput {
        &self.inputs[switch as usize]
    }
}

impl std::ops::IndexMut<Switch> for Switches {
    fn index_mut(&mut self, switch: Switch) -> &mut SwitchInput {
        &mut self.inputs[switch as usize]
    }
}
