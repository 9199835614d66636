//! From a packet to a handler and back: everything that is the same for all commands.

use sim73_protocol::{
    Axis, AxisMap, Command, ErrorCode, Feature, ModalError, Opcode, Packet, Reply, Resource,
    ResourceKinds, Vector, VectorUse,
};

use super::Phase;
use crate::{Board, EventKind, Result, ensure};

impl Board {
    pub(super) fn dispatch_from_host(&mut self, packet: Packet) {
        self.emit(EventKind::Command(packet.clone()));
        if let Err(code) = self.dispatch(&packet) {
            self.raise_for(ModalError { command: packet.command, resource: packet.resource, code });
        }
    }

    fn dispatch(&mut self, packet: &Packet) -> Result {
        let opcode = Opcode::from_id(packet.command).ok_or(ErrorCode::BAD_COMMAND)?;
        let spec = opcode.spec();
        ensure(
            opcode.runs_at_power_up() || self.cpu.phase != Phase::PowerUp,
            ErrorCode::BOARD_IN_POWER_UP_RESET_STATE,
        )?;
        ensure(
            spec.needs.is_none_or(|feature| self.config.has(feature)),
            ErrorCode::FUNCTION_SUPPORT,
        )?;
        let command = Command::decode(opcode, &packet.data).ok_or(ErrorCode::PACKET_LENGTH)?;
        let resource = self.resource(packet.resource, spec.resources)?;
        let discard = packet.vector == Vector::DISCARD
            && spec.vector == VectorUse::Return
            && self.config.has(Feature::Programs);
        ensure(discard || packet.vector == Vector::IMMEDIATE, ErrorCode::ILLEGAL_VECTOR)?;

        let mut data = self.execute(resource, command)?;
        if discard || spec.results.is_empty() {
            return Ok(());
        }
        let command = if opcode == Opcode::ReadErrorMsg { data.remove(0) } else { packet.command };
        self.host.replies.push(&Reply { resource: packet.resource, command, data })
    }

    /// What `id` names, if it is of one of these `kinds` and this model has it.
    pub(super) fn resource(&self, id: u8, kinds: ResourceKinds) -> Result<Resource> {
        let spec = self.config.model.spec();
        let present = |resource: &Resource| match *resource {
            Resource::Axis(channel)
            | Resource::Encoder(channel)
            | Resource::StepOutput(channel)
            | Resource::SecondGains(channel) => channel.number() <= spec.axes,
            Resource::Dac(channel) => channel.number() <= spec.axes && spec.has(Feature::Servo),
            Resource::Adc(channel) => channel.number() <= spec.adcs,
            Resource::Space(space) => space.number() <= spec.spaces,
            _ => true,
        };
        Resource::decode(id, kinds).filter(present).ok_or(ErrorCode::BAD_RESOURCE_ID_OR_AXIS)
    }

    /// The same, where 0 means none.
    pub(super) fn optional_resource(
        &self,
        id: u8,
        kinds: ResourceKinds,
    ) -> Result<Option<Resource>> {
        (id != 0).then(|| self.resource(id, kinds)).transpose()
    }

    /// The axes of this model for which `test` holds.
    pub(crate) fn axes_where(&self, test: impl Fn(Axis) -> bool) -> AxisMap {
        self.axes().iter().filter(|&axis| test(axis)).collect()
    }
}
