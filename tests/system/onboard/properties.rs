//! Random programs.

use proptest::prelude::*;
use sim73::driver::protocol::{Command, Opcode, Packet, Storage, Vector};

use crate::random_traffic::packet;
use crate::support::*;

fn opcodes(test: impl Fn(Opcode) -> bool) -> Vec<Opcode> {
    Opcode::ALL
        .iter()
        .copied()
        .filter(|&opcode| opcode != Opcode::Enable1394Watchdog && test(opcode))
        .collect()
}

/// Commands that neither depend on the time nor start anything.
fn setting() -> impl Strategy<Value = Packet> {
    use Opcode::*;
    let timed = [Start, Blend, FindReference, FindHome, FindIndex, RunProg, StopProg, PauseProg];
    let loose = [EnableAxis, EnableSingleAxis, StopMotion, LoadDac, AcquireTrajectoryData];
    let is_setting = |opcode: Opcode| {
        let spec = opcode.spec();
        let is_math = (ReadVar.id()..=LshiftVar.id()).contains(&opcode.id());
        spec.storage == Storage::Storable
            && (spec.results.is_empty() || is_math)
            && !timed.contains(&opcode)
            && !loose.contains(&opcode)
    };
    packet(opcodes(is_setting)).prop_map(|packet| {
        let replies =
            Opcode::from_id(packet.command).is_some_and(|it| !it.spec().results.is_empty());
        if replies && packet.vector == Vector::IMMEDIATE {
            packet.with_vector(Vector(2))
        } else {
            packet
        }
    })
}

/// Moves of steppers, whose ends do not depend on when they start.
fn moves() -> impl Strategy<Value = Vec<(Axis, bool, i32, i32)>> {
    let axis = (6..=8u8).prop_map(|number| Axis::new(number).unwrap());
    prop::collection::vec((axis, any::<bool>(), -900..900, 2_000..30_000), 1..4)
}

/// The saved settings, the variables and where the steppers really are.
fn outcome(rig: &Rig, card: &mut Card, flash: &std::path::Path) -> (Vec<u8>, Vec<f64>, [f64; 3]) {
    card.sleep(ms(100)).unwrap();
    card.save_defaults().unwrap();
    let variables = (1..=120).map(|number| super::variable(rig, number)).collect();
    let shafts = [Axis::N6, Axis::N7, Axis::N8].map(|axis| shaft(rig, axis));
    (std::fs::read(flash).unwrap(), variables, shafts)
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn a_sequence_ends_the_same_from_the_host_and_from_a_program(
        settings in prop::collection::vec(setting(), 1..60),
        moves in moves(),
    ) {
        let folder = tempfile::tempdir().unwrap();
        let files = ["host", "program"].map(|name| folder.path().join(name));
        let [(by_host, mut host), (by_program, mut card)] =
            files.each_ref().map(|file| start(Rig::builder("bench").physics(Physics::Direct).flash(file)));
        let each_move = |card: &mut Card, wait: fn(&mut Card, Axis) -> Result| {
            moves.iter().try_for_each(|&(axis, relative, target, speed)| {
                card.load_velocity(axis, CountsPerSec(speed))?;
                if relative { card.move_by(axis, Counts(target)) } else { card.move_to(axis, Counts(target)) }?;
                wait(card, axis)
            })
        };

        each_move(&mut host, |card, axis| card.wait_for_move(axis, PATIENCE)).unwrap();
        let mut refused = Vec::new();
        for packet in &settings {
            host.send_packet(packet).unwrap();
            refused.extend(errors(&mut host));
        }

        card.store_program(200, |card| {
            each_move(card, |card, axis| card.wait_on(&[Condition::move_complete(axis)], None))?;
            settings.iter().try_for_each(|packet| card.send_packet(packet))
        }).unwrap();
        card.run_program(200).unwrap();
        // Each refusal pauses the program, which goes on after it.
        let mut paused_by = Vec::new();
        while let status @ (ProgramStatus::Running | ProgramStatus::Paused) = card.program_status(200).unwrap() {
            if status == ProgramStatus::Paused {
                paused_by.extend(errors(&mut card));
                card.toggle_pause(200).unwrap();
            }
            card.sleep(ms(5)).unwrap();
        }
        prop_assert_eq!(refused, paused_by);
        let (expected, found) = (outcome(&by_host, &mut host, &files[0]), outcome(&by_program, &mut card, &files[1]));
        prop_assert_eq!((expected.0, expected.1), (found.0, found.1));
        assert_all_near(&found.2, expected.2, 0.5);
    }

    #[test]
    fn random_programs_leave_a_board_that_still_answers(
        programs in prop::collection::vec(prop::collection::vec(program_line(), 0..40), 1..6),
    ) {
        let (rig, mut card) = quick_bench();
        for (number, lines) in (1..).zip(&programs) {
            card.store_program(number, |card| lines.iter().try_for_each(|line| card.send_packet(line))).unwrap();
        }
        for round in 0..40 {
            for number in (1..).take(programs.len()) {
                let command = if round % 10 == 0 { Command::RunProg {} } else { Command::PauseProg {} };
                card.send(Resource::Number(number), command).unwrap();
            }
            rig.step(ms(7)).unwrap();
        }
        (1..).take(programs.len()).try_for_each(|number| card.stop_program(number)).unwrap();
        card.reset().unwrap();
        card.clear_power_up().unwrap();
        prop_assert_eq!(card.program_status(1).unwrap_err().code().value(), -70137);
    }
}

/// Half of these steer programs, so that jumps meet labels and programs meet each other.
fn program_line() -> impl Strategy<Value = Packet> {
    let storable =
        |it: Opcode| matches!(it.spec().storage, Storage::Storable | Storage::ProgramOnly);
    let steers =
        move |it: Opcode| storable(it) && it.spec().needs == Some(protocol::Feature::Programs);
    let always =
        |label| Command::JumpOnEvent { condition: 6, must_on: 0, must_off: 0, match_any: 0, label };
    let line = prop_oneof![
        4 => packet(opcodes(storable)),
        3 => packet(opcodes(steers)),
        1 => (1..3u16).prop_map(|label| Packet::new(Resource::Board, &Command::InsertProgramLabel { label })),
        1 => (1..3u16).prop_map(move |label| Packet::new(Resource::Board, &always(label))),
    ];
    // The host is answered at once when it asks this, even while it stores.
    line.prop_map(|line| {
        if line.command == Opcode::ReadProgramStatus.id() {
            line.with_vector(Vector(1))
        } else {
            line
        }
    })
}
