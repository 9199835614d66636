//! Watching a run, which never changes it.

use std::ops::ControlFlow;
use std::time::Duration;

use crate::core::can::CanMessage;
use crate::core::event::Event;
use crate::core::input::Input;
use crate::core::rig::Rig;
use crate::core::view::View;
use crate::core::why::Why;

/// Is shown what happens in a rig. Its methods must not use the rig.
pub trait Watcher: Send {
    /// A tick has ended. Breaking takes the watcher off the rig.
    fn tick(&mut self, _rig: View<'_>) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }

    /// Something has happened.
    fn event(&mut self, _event: &Event) {}

    /// A frame has crossed a CAN bus.
    fn can_message(&mut self, _message: &CanMessage) {}

    /// An input that began at `time` has ended. A read gave `value`.
    fn input(&mut self, _time: Duration, _input: &Input, _value: u32) {}

    /// The same, with the rig as that input has left it.
    fn after_input(&mut self, _rig: View<'_>, _input: &Input, _value: u32) {}

    /// Something other than a command has stopped an axis, for these causes.
    fn stop(&mut self, _why: &Why) {}

    /// Up to what time it need not be shown ticks and waits in which no signal but `time` changes.
    #[doc(hidden)]
    fn skips_rest_until(&self, _rig: View<'_>) -> Duration {
        Duration::ZERO
    }

    /// Whether it need be shown only the last of a run of ticks in which servos move, but nothing
    /// saturates and nothing else happens.
    #[doc(hidden)]
    fn lets_sprint(&self) -> bool {
        false
    }

    /// `input` is about to reset a board or the whole rig. `copy` gives a clone of the rig as it still is.
    #[doc(hidden)]
    fn before_reset(&mut self, _input: &Input, _copy: &dyn Fn() -> Rig) {}
}
