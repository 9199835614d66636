//! Nothing that a host writes can panic or hang the simulator.

use proptest::prelude::*;
use proptest::sample::select;
use sim73::driver::protocol::wire::{Kind, Value, Writer};
use sim73::driver::protocol::{Opcode, Packet, Vector};

use crate::support::*;

#[derive(Clone, Debug)]
enum Traffic {
    Words(Vec<u16>),
    Write(u32, u16),
    Read(u32),
    Sleep(u64),
}

/// Mostly values that pass a range check, or only just fail one.
fn number() -> impl Strategy<Value = f64> {
    let edges = [
        -1,
        0x11,
        0x12,
        0x21,
        0x22,
        0x31,
        0x35,
        0x41,
        0x51,
        0x1FE,
        0x400,
        0x403,
        32_767,
        -32_768,
        65_535,
        20_000_000,
        512_000_000,
        i32::MAX,
        i32::MIN,
    ];
    prop_oneof![
        12 => (0..=2).prop_map(f64::from),
        5 => (0..15).prop_map(f64::from),
        3 => select(edges.to_vec()).prop_map(f64::from),
        3 => (-5_000..5_000).prop_map(f64::from),
        1 => select(vec![f64::NAN, f64::INFINITY, 1e300, 1e-300, 0.5]),
    ]
}

/// A packet that has the right length for its command, so that it reaches a handler.
pub fn packet(opcodes: Vec<Opcode>) -> impl Strategy<Value = Packet> {
    let resource = prop_oneof![8 => select(vec![0u8, 1, 1, 1, 2, 2, 5, 0x11, 0x11]), 1 => select(vec![9, 0x10, 0x21, 0x31, 0x45, 0x51, 0xA1])];
    let vector = prop_oneof![12 => Just(0xFF), 1 => 0..4u8, 1 => any::<u8>()];
    (select(opcodes), resource, prop::collection::vec(number(), 8), vector).prop_map(
        |(opcode, resource, numbers, vector)| {
            let mut data = Writer::default();
            for (field, &number) in opcode.spec().arguments.iter().zip(&numbers) {
                let whole = |number: f64| Value::Int((number as i32).into());
                let tries = match field.kind {
                    Kind::F64 | Kind::Angle | Kind::Override => {
                        [Value::Float(number), Value::Float(90.0)]
                    }
                    Kind::Points => [
                        Value::List(
                            numbers.iter().take(numbers[1] as usize).copied().map(whole).collect(),
                        ),
                        Value::Int(0),
                    ],
                    Kind::Description => [Value::Text(number.to_string()), Value::Int(0)],
                    _ => [whole(number), Value::Int(1)],
                };
                tries.iter().find_map(|value| field.kind.put(value, &mut data)).unwrap();
            }
            Packet { resource, command: opcode.id(), data: data.finish(), vector: Vector(vector) }
        },
    )
}

fn traffic() -> impl Strategy<Value = Traffic> {
    use Opcode::*;
    let moving = vec![
        Start,
        Blend,
        StopMotion,
        LoadTargetPos,
        LoadVelocity,
        LoadAcceleration,
        SetOpMode,
        ConfigVectSpc,
        ResetPos,
    ];
    let mostly_running =
        Opcode::ALL.iter().copied().filter(|opcode| *opcode != ResetDefaults).collect();
    prop_oneof![
        60 => packet(mostly_running).prop_map(|packet| Traffic::Words(packet.words().collect())),
        30 => packet(moving).prop_map(|packet| Traffic::Words(packet.words().collect())),
        1 => prop::collection::vec(any::<u16>(), 1..6).prop_map(Traffic::Words),
        1 => (0..12u32, any::<u16>()).prop_map(|(offset, word)| Traffic::Write(offset, word)),
        4 => prop_oneof![0..12u32, any::<u32>()].prop_map(Traffic::Read),
        4 => (0..30u64).prop_map(Traffic::Sleep),
    ]
}

proptest! {
    #![proptest_config(cases(std::env::var("PROPTEST_CASES").map_or(150, |cases| cases.parse().unwrap())))]

    #[test]
    fn random_traffic_does_no_harm_that_a_reset_does_not_mend(
        machine in select(vec!["bench", "bench", "bench-7344", "bench-7330"]),
        traffic in prop::collection::vec(traffic(), 400),
    ) {
        let (rig, mut card) = start(Rig::builder(machine).physics(Physics::Direct));
        let mut bus = rig.bus();
        for item in traffic {
            match item {
                Traffic::Words(words) => {
                    words.iter().for_each(|&word| bus.write16(0, word).unwrap());
                    bus.sleep(ms(1)).unwrap();
                    // A stray header would otherwise swallow the next fifty packets.
                    while bus.read16(8).unwrap() & 0x19 > 0x01 {
                        bus.write16(0, 0x000A).unwrap();
                    }
                }
                Traffic::Write(offset, word) => bus.write16(offset, word).unwrap(),
                Traffic::Read(offset) => _ = bus.read16(offset).unwrap(),
                Traffic::Sleep(duration) => bus.sleep(ms(duration)).unwrap(),
            }
        }
        card.reset().unwrap();
        prop_assert_eq!(card.csr().unwrap().0 & 0x1F, 0x01);
        // Whatever was moving has to coast to rest first.
        rig.step(ms(5_000)).unwrap();
        card.clear_power_up().unwrap();
        card.reset_defaults().unwrap();
        card.take_errors().unwrap();
        card.enable_axes(X, Period::Us250).unwrap();
        card.stop(X, Stop::Halt).unwrap();
        card.sleep(ms(200)).unwrap();
        let from = shaft(&rig, X);
        card.move_by(X, Counts(500)).unwrap();
        finish(&mut card, X).unwrap();
        assert_near(shaft(&rig, X) - from, 500.0, 4.0);
    }

    #[test]
    fn raw_noise_on_the_registers_does_no_harm_either(accesses in prop::collection::vec(any::<(bool, bool, u8, u8, u32)>(), 2_000)) {
        let (rig, mut card) = quick_bench();
        let mut bus = rig.bus();
        for (read, bridge, offset, width, value) in accesses {
            let bar = if bridge && offset % 16 == 0 { Bar::Bridge } else { Bar::Board };
            let offset = if offset < 192 { 0 } else { u32::from(offset) % 12 };
            let width = [Width::Byte, Width::Word, Width::Long][usize::from(width) % 3];
            if read { _ = bus.read(bar, offset, width).unwrap(); } else { bus.write(bar, offset, width, value).unwrap() }
        }
        card.reset().unwrap();
        card.clear_power_up().unwrap();
        prop_assert_eq!(card.position(X).unwrap(), Counts(0));
    }
}
