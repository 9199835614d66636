//! The two tables, against words that are written out by hand. A wrong layout would otherwise
//! pass, since the driver and the board both take theirs from the table.

use sim73_protocol::wire::{Angle, Crumb, Override};
use sim73_protocol::{
    Axis, Binding, Command, ErrorCode, FIRST_ASSUMED_ID, Function, Opcode, Packet, Reply, Resource,
    ResourceKinds, Type, VectorUse, constant,
};

#[test]
fn each_public_id_has_its_literal_words() {
    use Command::*;
    let (board, axis, port) = (Resource::Board, Resource::Axis(Axis::N1), Resource::Number(1));
    let adc = Resource::Adc(Axis::N1);
    let bits = |[first, second, third]: [u8; 3]| [first, second, third].map(Crumb);
    let ([mode, low, totem], [enable, high, open]) = (bits([1, 1, 1]), bits([1, 0, 0]));
    let cases = [
        (board, ReadErrorMsg {}, "0300 0002 FF0A"),
        (axis, Start { map: 0 }, "0401 0015 0000 FF0A"),
        (axis, LoadBaseVel { velocity: 250 }, "0401 001C 00FA FF0A"),
        (axis, SetOpMode { mode: 2 }, "0401 0023 0002 FF0A"),
        (axis, LoadTargetPos { position: 20_000 }, "0501 0027 0000 4E20 FF0A"),
        (axis, ReadPos {}, "0301 0029 FF0A"),
        (axis, ResetPos { primary: -2, secondary: 0x10002 }, "0701 002A FFFF FFFE 0001 0002 FF0A"),
        (board, ClearPuStatus {}, "0300 0102 FF0A"),
        (
            axis,
            ConfigAxis {
                primary_feedback: 0x21,
                secondary_feedback: 0x22,
                primary_output: 0x31,
                secondary_output: 0x32,
            },
            "0501 0119 2122 3132 FF0A",
        ),
        (port, SetPort { must_on: 0x01, must_off: 0x80 }, "0401 013E 0180 FF0A"),
        (port, ReadPort {}, "0301 013F FF0A"),
        (board, EnableAdcs { adc_map: 0x1E }, "0400 0141 001E FF0A"),
        (axis, LoadRpm { rpm: 500.0 }, "0701 0173 0000 0000 407F 4000 FF0A"),
        (axis, ReadRpm {}, "0301 0176 FF0A"),
        (
            axis,
            LoadAcceleration { ramp: 2, acceleration: 100_000 },
            "0601 017B 0002 0001 86A0 FF0A",
        ),
        (board, StopMotion { stop: 2, map: 0x06 }, "0500 0180 0002 0006 FF0A"),
        (axis, LoadVelocity { velocity: -10_000 }, "0501 0187 FFFF D8F0 FF0A"),
        (axis, ReadVelocity {}, "0301 0188 FF0A"),
        (port, SetPortDirection { input_map: 0xF0 }, "0401 018E 00F0 FF0A"),
        (adc, SetAdcRange { range: 1 }, "0451 0191 0001 FF0A"),
        (axis, LoadCountsStepsRev { unit: 1, count: 2_000 }, "0601 0196 0001 0000 07D0 FF0A"),
        (board, EnableAxis { axis_map: 0x1E, rate: 3 }, "0500 01B4 001E 0003 FF0A"),
        (board, SetInhibitOutputMomo { must_on: 2, must_off: 4 }, "0500 01BB 0002 0004 FF0A"),
        (adc, ReadAdc16 {}, "0351 01E0 FF0A"),
        (axis, ConfigureStepperOutput { mode, polarity: low, drive: totem }, "0401 01EA 0015 FF0A"),
        (axis, ConfigInhibitOutput { enable, polarity: high, drive: open }, "0401 01EB 0001 FF0A"),
    ];
    let public: Vec<_> =
        Opcode::ALL.iter().filter(|opcode| opcode.id() < FIRST_ASSUMED_ID).collect();
    assert_eq!(public.len(), 26);
    assert!(public.iter().all(|&&opcode| cases.iter().any(|case| case.1.opcode() == opcode)));
    for (resource, command, literal) in cases {
        let words: Vec<_> =
            literal.split(' ').map(|word| u16::from_str_radix(word, 16).unwrap()).collect();
        assert_eq!(
            Packet::new(resource, &command).words().collect::<Vec<_>>(),
            words,
            "{command:?}"
        );
        let packet = Packet::parse(&words).unwrap();
        assert_eq!(Command::decode(command.opcode(), &packet.data), Some(command));
    }
}

#[test]
fn a_reply_has_no_terminator() {
    let reply = Reply { resource: 1, command: 41, data: vec![0, 20_000] };
    assert_eq!(reply.words().collect::<Vec<_>>(), [0x0401, 0x0029, 0x0000, 0x4E20]);
}

#[test]
fn the_host_converts_as_the_manual_works_it_out() {
    assert_eq!(Angle::from_degrees(360.0), Some(Angle(0x0008_0000)));
    assert_eq!(Angle::from_degrees(94.7), Some(Angle(0x0002_1ABD)));
    assert_eq!(Angle::from_degrees(f64::NAN), None);
    assert_eq!(
        [0.0, 100.0, 150.0].map(Override::from_percent),
        [0, 256, 384].map(|scale| Some(Override(scale)))
    );
    assert_eq!([-1.0, 150.1].map(Override::from_percent), [None, None]);
    assert_eq!(ErrorCode::from_word(129), ErrorCode::AXIS_DISABLED);
    assert_eq!(
        [constant("NIMC_ENCODER4"), constant("NIMC_axisDisabledError")],
        [Some(36.0), Some(-70_129.0)]
    );
}

#[test]
fn a_packet_is_traced_by_its_fields() {
    let packet = Packet::new(Axis::N1, &Command::LoadTargetPos { position: 20_000 });
    assert_eq!(packet.to_string(), "LoadTargetPos 0x01 position=20000");
    assert_eq!(Packet { data: vec![1], ..packet }.to_string(), "LoadTargetPos 0x01 0001");
}

#[test]
fn each_direct_function_fits_its_command() {
    assert_eq!(Function::ALL.len(), 197);
    for function in Function::ALL {
        let Binding::Direct(opcode) = function.binding else { continue };
        let (name, spec) = (function.name, opcode.spec());
        for input in function.inputs {
            let fits = match input.ty {
                Type::Resource | Type::WideResource => spec.resources != ResourceKinds::IGNORED,
                Type::Vector => spec.vector != VectorUse::None,
                Type::Reserved => true,
                _ => spec.arguments.iter().any(|field| field.name == input.name),
            };
            assert!(fits, "{name}: {}", input.name);
        }
        let given = |field: &str| function.inputs.iter().any(|input| input.name == field);
        assert!(
            spec.arguments.iter().all(|field| given(field.name))
                || name == "flex_load_circular_arc",
            "{name}"
        );
        assert!([0, spec.results.len()].contains(&function.outputs.len()), "{name}");
    }
}
