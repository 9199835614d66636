//! The signals of the machine.

use sim73_plant::{Drive, Side};

use super::SignalKind::{Flag, Real};
use super::{Place, Registry, number};
use crate::simulation::State;

fn drive(state: &State, place: Place) -> &Drive {
    &state.plant.drives()[place.owner]
}

impl Registry {
    pub(super) fn add_drive(&mut self, owner: usize, described: &Drive) {
        let mut part = self.part(described.name().into(), Place::of(owner));
        let (travel, speed, effort) =
            if described.has_stage() { ("m", "m/s", "N") } else { ("rad", "rad/s", "N*m") };
        part.add("motor", Real, "rad", |it, at| number(drive(it, at).position(Side::Motor)));
        part.add("motor_speed", Real, "rad/s", |it, at| {
            number(drive(it, at).velocity(Side::Motor))
        });
        part.add("load", Real, travel, |it, at| number(drive(it, at).position(Side::Load)));
        part.add("load_speed", Real, speed, |it, at| number(drive(it, at).velocity(Side::Load)));
        if described.current_a().is_some() {
            part.add("current", Real, "A", |it, at| {
                number(drive(it, at).current_a().unwrap_or_default())
            });
        }
        if described.lost_steps().is_some() {
            part.add("lost_steps", Real, "steps", |it, at| {
                number(drive(it, at).lost_steps().unwrap_or_default())
            });
        }
        if described.force().is_some() {
            part.add("force", Real, effort, |it, at| {
                number(drive(it, at).force().unwrap_or_default())
            });
        }
        let [limits, _, home] = described.switches_closed();
        if limits.is_some() {
            part.add("forward_limit", Flag, "", |it, at| {
                number(drive(it, at).switches_closed()[0] == Some(true))
            });
            part.add("reverse_limit", Flag, "", |it, at| {
                number(drive(it, at).switches_closed()[1] == Some(true))
            });
        }
        if home.is_some() {
            part.add("home", Flag, "", |it, at| {
                number(drive(it, at).switches_closed()[2] == Some(true))
            });
        }
        part.add("jammed", Flag, "", |it, at| number(drive(it, at).is_jammed())).writable(
            |it, at, value| {
                it.plant.set_jammed(at.owner, value != 0.0);
                Ok(())
            },
        );
        part.add("constant_load", Real, effort, |it, at| number(drive(it, at).constant_load()))
            .writable(|it, at, value| {
                it.plant.set_constant_load(at.owner, value);
                Ok(())
            });
        if described.encoder(described.encoder_side()).is_some() {
            part.add("encoder_reversed", Flag, "", |it, at| {
                number(drive(it, at).is_encoder_reversed())
            })
            .writable(|it, at, value| {
                it.plant.set_encoder_reversed(at.owner, value != 0.0);
                Ok(())
            });
        }
    }
}
