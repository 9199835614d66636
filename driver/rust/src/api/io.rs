//! Encoders, and analog and digital I/O. A channel is given as the [`Axis`] of its number.

use sim73_protocol::{AdcRange, Axis, AxisMap, Command, Resource};

use crate::{Bus, Counter, Counts, Driver, Result};

impl<B: Bus> Driver<B> {
    /// Chooses the encoders that are enabled beside those of enabled axes.
    pub fn enable_encoders(&mut self, channels: impl Into<AxisMap>) -> Result {
        self.send(Resource::Board, Command::EnableEncoders { encoder_map: channels.into().0 })
    }

    /// Reads an encoder, always in counts.
    pub fn encoder(&mut self, counter: impl Into<Counter>) -> Result<Counts> {
        self.ask(counter.into(), Command::ReadEncoder {}).map(Counts)
    }

    /// Sets the count of an encoder that no loop depends on.
    pub fn reset_encoder(&mut self, channel: Axis, count: Counts) -> Result {
        self.send(Resource::Encoder(channel), Command::ResetEncoder { count: count.0 })
    }

    /// Chooses the ADC channels that are scanned.
    pub fn enable_adcs(&mut self, channels: impl Into<AxisMap>) -> Result {
        self.send(Resource::Board, Command::EnableAdcs { adc_map: channels.into().0 })
    }

    /// Sets the range of an ADC channel.
    pub fn set_adc_range(&mut self, channel: Axis, range: AdcRange) -> Result {
        self.send(Resource::Adc(channel), Command::SetAdcRange { range: range.code() })
    }

    /// Reads the code of an ADC channel.
    pub fn adc(&mut self, channel: Axis) -> Result<i32> {
        self.ask(Resource::Adc(channel), Command::ReadAdc16 {})
    }

    /// Sets a DAC that no enabled axis has; ±32,767 is ±10 V.
    pub fn load_dac(&mut self, channel: Axis, value: i16) -> Result {
        self.send(Resource::Dac(channel), Command::LoadDac { value })
    }

    /// Chooses the lines of a port that are inputs. The rest are outputs.
    pub fn set_port_direction(&mut self, port: u8, inputs: u8) -> Result {
        self.send(Resource::Number(port), Command::SetPortDirection { input_map: inputs.into() })
    }

    /// Chooses the lines of a port that are active low.
    pub fn set_port_polarity(&mut self, port: u8, active_low: u8) -> Result {
        self.send(Resource::Number(port), Command::SetPortPol { polarity_map: active_low.into() })
    }

    /// Sets and clears output lines of a port, and leaves the others.
    pub fn set_port(&mut self, port: u8, set: u8, clear: u8) -> Result {
        self.send(Resource::Number(port), Command::SetPort { must_on: set, must_off: clear })
    }

    /// Reads which lines of a port are active.
    pub fn port(&mut self, port: u8) -> Result<u8> {
        self.ask(Resource::Number(port), Command::ReadPort {}).map(|lines: u16| lines as u8)
    }

    /// Enables or disables PWM output 1 or 2. `clock` 0 to 6 divides the board's clock by
    /// 512 × 2^`clock`, and 7 the external one by 256; adding 8 divides by a further 128.
    pub fn configure_pwm(&mut self, output: u8, enable: bool, clock: u8) -> Result {
        let command = Command::ConfigurePwmOutput { enable: enable.into(), clock: clock.into() };
        self.send(Resource::Number(output), command)
    }

    /// Sets how many 256ths of each period a PWM output is high.
    pub fn load_pwm_duty(&mut self, output: u8, duty: u8) -> Result {
        self.send(Resource::Number(output), Command::LoadPwmDuty { duty: duty.into() })
    }

    /// Lets an encoder input pass 25.6 MHz ÷ 2^`halvings`, for 0 to 10, or turns its filter off.
    pub fn set_encoder_filter(
        &mut self,
        counter: impl Into<Counter>,
        halvings: Option<u8>,
    ) -> Result {
        const NO_FILTER: u16 = 11;
        let frequency = halvings.map_or(NO_FILTER, u16::from);
        self.send(counter.into(), Command::ConfigureEncoderFilter { frequency })
    }

    /// Chooses the encoders whose index, phase A and phase B are active low.
    pub fn set_encoder_polarity(&mut self, index: AxisMap, a: AxisMap, b: AxisMap) -> Result {
        let command =
            Command::ConfigureEncoderPolarity { index_map: index.0, a_map: a.0, b_map: b.0 };
        self.send(Resource::Board, command)
    }
}
