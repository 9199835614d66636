//! The digital ports.

use sim73_protocol::{ErrorCode, PhaseSearch};

use super::momo;
use crate::{Board, Inputs, Result, ensure, within};

impl Board {
    fn port_index(&self, port: u8) -> Result<usize> {
        let index = within(port, 1..=self.config.model.spec().ports)
            .or(Err(ErrorCode::BAD_RESOURCE_ID_OR_AXIS))?;
        Ok(usize::from(index - 1))
    }

    /// The lines of a port that commutation reads as Hall sensors.
    fn hall_lines_of(&self, port: usize) -> u8 {
        let uses_halls = self.axes_where(|axis| {
            let settings = &self.dsp[axis].settings.commutation;
            settings.onboard && settings.search == PhaseSearch::Hall
        });
        let lines = uses_halls.iter().flat_map(|axis| Inputs::hall_lines(axis.index()));
        lines.filter(|line| line.0 == port).fold(0, |bits, line| bits | 1 << line.1)
    }

    pub(in crate::cpu) fn set_port(&mut self, port: u8, must_on: u8, must_off: u8) -> Result {
        let index = self.port_index(port)?;
        let latch = momo(self.fpga.ports[index].latch.into(), must_on.into(), must_off.into())?;
        ensure((must_on | must_off) & self.hall_lines_of(index) == 0, ErrorCode::IO_RESERVED)?;
        let port = &mut self.fpga.ports[index];
        ensure((must_on | must_off) & port.inputs == 0, ErrorCode::WRONG_IO_DIRECTION)?;
        port.latch = latch as u8;
        Ok(())
    }

    pub(in crate::cpu) fn read_port(&self, port: u8) -> Result<u16> {
        let index = self.port_index(port)?;
        Ok(self.fpga.ports[index].read(self.inputs.ports[index]).into())
    }

    pub(in crate::cpu) fn set_port_direction(&mut self, port: u8, input_map: u16) -> Result {
        let (index, inputs) = (self.port_index(port)?, input_map as u8);
        ensure(self.hall_lines_of(index) & !inputs == 0, ErrorCode::DIO_RESERVED_FOR_HALL_SENSORS)?;
        self.fpga.ports[index].inputs = inputs;
        Ok(())
    }

    pub(in crate::cpu) fn set_port_polarity(&mut self, port: u8, polarity_map: u16) -> Result {
        self.fpga.ports[self.port_index(port)?].active_low = polarity_map as u8;
        Ok(())
    }
}
