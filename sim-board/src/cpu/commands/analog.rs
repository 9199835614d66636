//! ADCs, free DACs and encoders.

use sim73_protocol::{AdcRange, Axis, AxisMap, ErrorCode, Polarity, Resource};

use crate::fpga::NO_FILTER;
use crate::{Board, Result, ensure, within};

impl Board {
    pub(in crate::cpu) fn enable_adcs(&mut self, map: u16) -> Result {
        let channels = AxisMap::first(self.config.model.spec().adcs);
        let wanted = AxisMap(map) & channels;
        let in_a_loop =
            channels.iter().any(|channel| self.user_of(Resource::Adc(channel)).is_some());
        ensure(!in_a_loop || wanted == self.fpga.adc.enabled, ErrorCode::ADC_CONFIGURATION)?;
        self.fpga.adc.enabled = wanted;
        Ok(())
    }

    pub(in crate::cpu) fn set_adc_range(&mut self, channel: Axis, range: AdcRange) -> Result {
        let changes = range != self.fpga.adc.ranges[channel.index()];
        ensure(
            !changes || self.user_of(Resource::Adc(channel)).is_none(),
            ErrorCode::ADC_CONFIGURATION,
        )?;
        self.fpga.adc.ranges[channel.index()] = range;
        Ok(())
    }

    pub(in crate::cpu) fn read_adc(&self, channel: Axis) -> Result<i32> {
        ensure(self.fpga.adc.enabled.contains(channel), ErrorCode::ADC_DISABLED)?;
        Ok(self.fpga.adc.code(channel))
    }

    /// If an enabled axis has the DAC, its loop takes over again at the next update.
    pub(in crate::cpu) fn load_dac(&mut self, channel: Axis, value: i16) -> Result {
        self.fpga.dacs[channel.index()].value = value;
        Ok(())
    }

    pub(in crate::cpu) fn enable_encoders(&mut self, map: u16) -> Result {
        for channel in self.axes().iter() {
            self.fpga.encoders[channel.index()].enabled = AxisMap(map).contains(channel);
        }
        Ok(())
    }

    pub(super) fn is_encoder_enabled(&self, channel: Axis) -> bool {
        self.fpga.encoders[channel.index()].enabled
            || self.user_of(Resource::Encoder(channel)).is_some()
    }

    pub(in crate::cpu) fn read_encoder(&self, resource: Resource) -> Result<i32> {
        let channel = self.encoder_of(resource)?;
        ensure(self.is_encoder_enabled(channel), ErrorCode::ENCODER_DISABLED)?;
        Ok(self.encoder_count(channel))
    }

    pub(in crate::cpu) fn reset_encoder(&mut self, channel: Axis, count: i32) -> Result {
        // Under a loop, the axis would leap. Resetting its position is the way to do that.
        let user = self.user_of(Resource::Encoder(channel));
        let in_a_loop = user.is_some_and(|axis| self.dsp[axis].settings.is_closed_loop());
        ensure(!in_a_loop, ErrorCode::AXIS_CONFIGURATION_SWITCH)?;
        self.fpga.encoders[channel.index()].count = count.into();
        self.jump_slaves();
        Ok(())
    }

    pub(in crate::cpu) fn configure_encoder_filter(
        &mut self,
        counter: Resource,
        code: u16,
    ) -> Result {
        self.fpga.encoders[self.encoder_of(counter)?.index()].filter =
            within(code, ..=u16::from(NO_FILTER))? as u8;
        Ok(())
    }

    pub(in crate::cpu) fn configure_encoder_polarity(&mut self, maps: [u16; 3]) -> Result {
        for channel in self.axes().iter() {
            self.fpga.encoders[channel.index()]
                .set_polarities(maps.map(|map| Polarity::from_bit(AxisMap(map).contains(channel))));
        }
        Ok(())
    }
}
