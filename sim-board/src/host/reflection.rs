//! Reflective memory: registers that show the axes, whatever waits in the command FIFO.

use serde::{Deserialize, Serialize};
use sim73_protocol::{Axis, Direction, Feature, Model, Reference, Resource, Space, reflective};

use crate::backend::Switch;
use crate::supervisor::Supervisor;
use crate::{Board, NS_PER_MS};

pub(super) const RENEWAL_NS: u64 = 5 * NS_PER_MS;

/// Each axis's position, velocity, following error and encoder count.
type Data = Vec<[i32; 4]>;

/// A board has this from the host's first look on, so that other runs pay nothing for it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Reflection {
    pub due_ns: u64,
    latest: Data,
    /// What the registers show.
    held: Data,
}

fn next_renewal_ns(now_ns: u64) -> u64 {
    (now_ns / RENEWAL_NS + 1) * RENEWAL_NS
}

impl Supervisor {
    fn reflected_data(&self) -> Data {
        let of_axis = |axis| {
            let (view, encoder) = (self.axis_view(axis), self.axes[axis].settings.map.encoder());
            let count = encoder.map_or(0, |it| self.backend.count(Resource::Encoder(it)));
            [view.position(), view.velocity().round() as i32, view.following_error(), count as i32]
        };
        self.axes.present().iter().map(of_axis).collect()
    }

    fn reflected_flags(&self, axis: Axis) -> u16 {
        let is_at_limit = |end| self.backend.switches(axis).is_active(Switch::limit(end));
        let is_at_software_limit = |end| self.axes[axis].is_at_software_limit(end);
        let has_found = self.searches[axis.index()].has_found(Reference::Sequence);
        let flags = [
            (reflective::FORWARD_LIMIT, is_at_limit(Direction::Forward)),
            (reflective::REVERSE_LIMIT, is_at_limit(Direction::Reverse)),
            (reflective::FORWARD_SOFTWARE_LIMIT, is_at_software_limit(Direction::Forward)),
            (reflective::REVERSE_SOFTWARE_LIMIT, is_at_software_limit(Direction::Reverse)),
            (reflective::REFERENCE_FOUND, has_found),
        ];
        flags.into_iter().filter_map(|(bit, is_set)| is_set.then_some(bit)).sum()
    }
}

impl Board {
    /// When its reflective memory is next renewed, if the host has ever looked at that.
    pub(crate) fn reflection_due_ns(&self) -> Option<u64> {
        Some(self.firmware.host.reflection.as_ref()?.due_ns)
    }

    #[inline]
    pub(crate) fn renew_reflection(&mut self) {
        let supervisor = &self.firmware.supervisor;
        if let Some(reflection) = &mut self.firmware.host.reflection
            && supervisor.log.now_ns >= reflection.due_ns
        {
            std::hint::cold_path();
            reflection.due_ns = next_renewal_ns(supervisor.log.now_ns);
            reflection.latest = supervisor.reflected_data();
        }
    }

    /// The register at `offset`, if this model has one there.
    pub(super) fn read_reflective(&mut self, offset: u32) -> Option<u16> {
        let supervisor = &self.firmware.supervisor;
        let model = supervisor.config.model;
        if offset == reflective::MODEL {
            return Model::EVERY_CONTROLLER
                .iter()
                .position(|&it| it == model)
                .map(|place| place as u16);
        } else if !model.spec().has(Feature::ReflectiveMemory) {
            return None;
        } else if offset == reflective::HOLD {
            let reflection = self.firmware.host.reflection.get_or_insert_with(|| Reflection {
                due_ns: next_renewal_ns(supervisor.log.now_ns),
                latest: supervisor.reflected_data(),
                held: Data::new(),
            });
            reflection.held.clone_from(&reflection.latest);
            return Some(0);
        }
        let mut spaces = (1..=model.spec().spaces).filter_map(Space::new);
        if let Some(space) = spaces.find(|&space| reflective::members(space) == offset) {
            let members = supervisor.axes.spaces[space.index()].members.into_iter().rev();
            let numbers = members.map(|axis| u16::from(axis.map_or(0, Axis::number)));
            return Some(numbers.fold(0, |word, number| word << 4 | number));
        }
        let within_block = offset % reflective::AXIS_BYTES;
        let mut axes = supervisor.axes.present().iter();
        let axis = axes.find(|&axis| reflective::block(axis) + within_block == offset)?;
        match within_block {
            reflective::STATUS => Some(supervisor.axis_view(axis).status().0),
            reflective::FLAGS => Some(supervisor.reflected_flags(axis)),
            _ if !within_block.is_multiple_of(4) => None,
            _ => {
                let word = (within_block - reflective::DATA) as usize / 4;
                let held = self.firmware.host.reflection.as_ref().map(|it| it.held[axis.index()]);
                let value = *held.unwrap_or_default().get(word / 2)?;
                Some(if word.is_multiple_of(2) { value >> 16 } else { value } as u16)
            }
        }
    }
}
