//! Reference searches. They run at the loaded velocity and acceleration.

use std::time::Duration;

use sim73_protocol::{Axis, Command, Direction, Reference, ReferenceStatus, SearchParameter};

use crate::{Bus, Driver, Result, Selection};

impl<B: Bus> Driver<B> {
    /// Loads one setting of one kind of search.
    pub fn load_search_parameter(
        &mut self,
        axis: Axis,
        search: Reference,
        parameter: SearchParameter,
        value: f64,
    ) -> Result {
        self.send(
            axis,
            Command::LoadReferenceParameter {
                search: search.code(),
                attribute: parameter.code(),
                value,
            },
        )
    }

    /// Reads one.
    pub fn search_parameter(
        &mut self,
        axis: Axis,
        search: Reference,
        parameter: SearchParameter,
    ) -> Result<f64> {
        self.ask(
            axis,
            Command::GetReferenceParameter { search: search.code(), attribute: parameter.code() },
        )
    }

    /// Starts a search on each selected axis.
    pub fn find(&mut self, which: impl Into<Selection>, reference: Reference) -> Result {
        let (selector, map) = which.into().split();
        self.send(selector, Command::FindReference { map, search: reference.code() })
    }

    /// Starts a home search in the old way, which needs the home input enabled.
    pub fn find_home(
        &mut self,
        axis: Axis,
        initial: Direction,
        edge: Direction,
        approach: Direction,
    ) -> Result {
        self.send(
            axis,
            Command::FindHome {
                direction_map: approach.code() | initial.code() << 1 | edge.code() << 2,
            },
        )
    }

    /// Starts an index search in the old way, which ends `offset` counts from the index.
    pub fn find_index(&mut self, axis: Axis, direction: Direction, offset: i16) -> Result {
        self.send(axis, Command::FindIndex { direction: direction.code(), offset })
    }

    /// Reads one fact about the selected axes' searches.
    pub fn reference_status(
        &mut self,
        which: impl Into<Selection>,
        status: ReferenceStatus,
    ) -> Result<u16> {
        let (selector, map) = which.into().split();
        self.ask(selector, Command::ReadReferenceStatus { map, attribute: status.code() })
    }

    /// Waits until the selected searches have ended. One that has failed gives its modal error.
    pub fn wait_for_search(&mut self, which: impl Into<Selection>, timeout: Duration) -> Result {
        let which = which.into();
        self.wait_for_motion(which, timeout, |driver| {
            Ok(driver.reference_status(which, ReferenceStatus::Finding)? == 0)
        })
    }
}
