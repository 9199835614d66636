//! Ports, PWM, converters, encoder inputs, drive signals, shutdown and acquisition devices.

use super::wired;
use crate::line_protocol::converse;
use crate::support::*;

#[test]
fn a_port_line_goes_through_its_polarity_at_each_end() -> Outcome {
    let (rig, mut card) = start(wired("port1.line2 -> port2.line5"));
    assert_eq!(refusal(&mut card, |card| card.set_port(1, 4, 0)), -70102);
    card.set_port_direction(1, !4)?;
    for (out_low, in_low, state) in (0..8).map(|bits| (bits & 1, bits >> 1 & 1, bits >> 2)) {
        card.set_port_polarity(1, out_low << 2)?;
        card.set_port_polarity(2, in_low << 5)?;
        card.set_port(1, state << 2, (1 - state) << 2)?;
        assert_eq!(card.port(2)? >> 5 & 1, state ^ out_low ^ in_low);
        assert_eq!(rig.get("port2.line5")?, f64::from(state ^ out_low));
    }
    let refused = rig.set("port2.line5", true).unwrap_err().to_string();
    assert_eq!(refused, "`port2.line5` cannot be set, since a wire goes to it");
    Ok(card.check()?)
}

#[test]
fn pwm_has_the_frequency_and_duty_of_its_codes() -> Outcome {
    for (clock, hz) in [
        (0, 24.58e6 / 512.0),
        (6, 24.58e6 / 32_768.0),
        (9, 24.58e6 / 131_072.0),
        (7, 1e6 / 256.0),
        (15, 1e6 / 32_768.0),
    ] {
        let builder = with_daq(wired("pwm2.filtered -> adc1"), "pwm2", "time");
        let (rig, mut card) =
            start(builder.set("daq.ends", r#"{ trigger = "pwm2", edge = "falling" }"#));
        rig.set("board.pwm_clock", 1e6)?;
        card.configure_pwm(2, true, clock)?;
        card.load_pwm_duty(2, 64)?;
        card.sleep(ms(200))?;
        let starts: Vec<_> = rig.acquired("daq")?.iter().map(|row| row.values[0]).collect();
        assert!(peak(differences(&starts).iter().map(|period| period - 1.0 / hz)) < 1e-9);
        let end = rig
            .acquired("ends")?
            .iter()
            .map(|row| row.time.as_secs_f64())
            .find(|&end| end > starts[1]);
        assert_near((end.unwrap() - starts[1]) * hz, 0.25, 1e-4);
        assert_eq!(card.adc(X)?, 4_096, "a quarter of 5 V on ±10 V");
    }
    Ok(())
}

#[test]
fn a_free_dac_reads_back_at_the_resolution_and_range_of_each_adc() -> Outcome {
    use AdcRange::{Bipolar5, Bipolar10, Unipolar5, Unipolar10};
    for (machine, codes) in [("bench", 65_536), ("bench-7344", 4_096)] {
        let (_, mut card) = start(Rig::builder(machine).set("wires", r#"["dac4 -> adc2"]"#));
        card.enable_axis(Axis::N4, false)?;
        // In sixteenths of the codes: 2.5 V, and then -7.5 V.
        for (range, expected) in
            [(Bipolar10, [2, -6]), (Bipolar5, [4, -8]), (Unipolar10, [4, 0]), (Unipolar5, [8, 0])]
        {
            card.set_adc_range(Y, range)?;
            for (dac, sixteenths) in [8_192, -24_576].into_iter().zip(expected) {
                card.load_dac(Axis::N4, dac)?;
                assert_eq!(card.adc(Y)?, codes / 16 * sixteenths, "{machine} {range:?}");
            }
        }
    }
    Ok(())
}

#[test]
fn each_enabled_adc_channel_slows_the_scan() -> Outcome {
    // A 7344 spends 50 µs on each channel, so of ticks 250 µs apart, eight channels see 5 in 8.
    for (channels, fresh_ticks) in [(5, 80), (8, 50)] {
        let axis = r#"{ feedback = "adc1", kp = 0, kd = 0, following_error_limit = 0 }"#;
        let (rig, mut card) = start(Rig::builder("bench-7344").set("board.1.axis.1", axis));
        card.enable_axis(X, false)?;
        card.enable_adcs(AxisMap::first(channels))?;
        card.enable_axis(X, true)?;
        card.check()?;
        let is_fresh = |&tick: &i32| {
            rig.set("adc1.volts", f64::from(tick) * 20.0 / 4_096.0).unwrap();
            rig.step(Duration::from_micros(250)).unwrap();
            rig.get("axis1.position").unwrap() == f64::from(tick)
        };
        assert_eq!((1..=80).filter(is_fresh).count(), fresh_ticks);
    }
    Ok(())
}

#[test]
fn an_encoder_loses_counts_above_its_filter_and_reverses_with_one_phase() -> Outcome {
    let (rig, mut card) = bench();
    card.jog(STEPPER, CountsPerSec(60_000))?;
    card.sleep(ms(800))?;
    let rate = |card: &mut Card| -> Outcome<f64> {
        card.check()?;
        let from = rig.get("encoder5.count")?;
        card.sleep(ms(100))?;
        Ok((rig.get("encoder5.count")? - from) * 10.0)
    };
    card.set_encoder_filter(STEPPER, Some(8))?;
    assert_near(rate(&mut card)?, 60_000.0, 20.0);
    card.set_encoder_filter(STEPPER, Some(10))?;
    // 25 kHz, to a count in each tick.
    assert_near(rate(&mut card)?, 25_000.0, 4_000.0);
    card.set_encoder_filter(STEPPER, None)?;
    card.set_encoder_polarity(AxisMap::NONE, STEPPER.into(), AxisMap::NONE)?;
    assert_near(rate(&mut card)?, -60_000.0, 20.0);
    card.set_encoder_polarity(AxisMap::NONE, STEPPER.into(), STEPPER.into())?;
    assert_near(rate(&mut card)?, 60_000.0, 20.0);
    Ok(())
}

#[test]
fn an_index_of_the_wrong_polarity_is_found_in_the_wrong_place() -> Outcome {
    for (active_low, expected) in [(X.into(), 500.0), (AxisMap::NONE, 0.0)] {
        let level = "drive.m1.motor.encoder.index_level";
        let (rig, mut card) = start(Rig::builder("bench").set(level, "active-low"));
        card.set_encoder_polarity(active_low, AxisMap::NONE, AxisMap::NONE)?;
        card.find(X, Reference::Index)?;
        card.wait_for_search(X, PATIENCE)?;
        card.sleep(ms(60))?;
        assert_near(shaft(&rig, X), expected, 2.0);
    }
    Ok(())
}

#[test]
fn a_drive_fault_kills_its_axis_and_in_position_holds_its_move_open() -> Outcome {
    let (rig, mut card) = bench();
    card.map_drive_signal(X, DriveSignal::Fault, (2, 0), Polarity::ActiveLow)?;
    card.map_drive_signal(Y, DriveSignal::InPosition, (10, 3), Polarity::ActiveHigh)?;
    card.jog(X, CountsPerSec(5_000))?;
    card.move_to(Y, Counts(100))?;
    card.sleep(ms(300))?;
    assert!(!card.is_move_complete(Y)? && !card.drive_signal(X, DriveSignal::Fault)?);
    rig.set("trigger4.level", true)?;
    rig.set("port2.line0", false)?;
    assert!(card.is_move_complete(Y)? && card.drive_signal(X, DriveSignal::Fault)?);
    assert_eq!(stops(&rig, X), [(Stop::Kill, StopCause::DriveFault)]);
    card.sleep(ms(300))?;
    assert_eq!(shaft_speed(&rig, X, ms(10)), 0.0);
    card.take_errors()?;
    assert_eq!(refusal(&mut card, |card| card.start(X)), -70207);
    assert_eq!(refusal(&mut card, |card| card.set_port_direction(2, 0)), -70105);
    assert_eq!(refusal(&mut card, |card| card.enable_capture(Axis::N4, true)), -70105);
    card.clear_drive_signals(X)?;
    card.set_port_direction(2, 0)?;
    Ok(card.check()?)
}

#[test]
fn an_armed_shutdown_input_stops_everything_until_a_reset() -> Outcome {
    for armed in [false, true] {
        let (rig, mut card) = start(wired("m1.home -> shutdown"));
        if armed {
            card.enable_shutdown()?;
        }
        card.set_port_direction(1, 0)?;
        card.set_port(1, 0xFF, 0)?;
        card.jog(X, CountsPerSec(30_000))?;
        card.jog(STEPPER, CountsPerSec(3_000))?;
        card.sleep(ms(3_000))?;
        let moving = [X, STEPPER].map(|axis| shaft_speed(&rig, axis, ms(10)) != 0.0);
        assert_eq!((moving, rig.get("port1.levels")? == 0.0), ([!armed; 2], !armed));
        if armed {
            assert_eq!(stops(&rig, X), [(Stop::Kill, StopCause::Shutdown)]);
            assert_eq!(card.position(X).unwrap_err().code().value(), -70073);
            card.reset()?;
            card.clear_power_up()?;
        }
        card.check()?;
    }
    Ok(())
}

#[test]
fn an_acquisition_device_keeps_its_latest_triggers() {
    let daq = r#"{ trigger = "rtsi0", sample = ["time", "axis1.dac"], keep = 2 }"#;
    let (rig, _) = start(Rig::builder("bench").set("daq.camera", daq));
    for _ in 0..3 {
        for level in [false, true] {
            rig.step(Duration::from_micros(550)).unwrap();
            rig.set("rtsi0.level", level).unwrap();
        }
    }
    converse(
        &rig,
        "
        step 1ms => ok 4300000
        get camera.triggers => ok 3
        get camera.time => ok 0.0033
        get camera.sample2 => ok 0
        acquired camera 1 => ok 2200000 0.002…
        acquired camera 0 => err trigger 0 of `camera` has not come, or is no longer kept
        acquired camera 3 => err trigger 3…
        acquired camra 0 => err there is no acquisition device `camra`; did you mean `camera`?
        ",
    );
}

#[test]
fn a_bad_acquisition_device_is_refused_with_its_cause() {
    for (name, daq, cause) in [
        ("d", r#"{ trigger = "rtsi9" }"#, "there is no output `rtsi9`"),
        ("d", r#"{ trigger = "dac1" }"#, "gives a voltage, not a digital level"),
        ("d", r#"{ trigger = "rtsi0", sample = ["m1.moter"] }"#, "did you mean `m1.motor`?"),
        ("d", r#"{ trigger = "rtsi0", sample = ["axis1.search"] }"#, "is a text"),
        ("d", r#"{ trigger = "rtsi0", keep = 0 }"#, "1 to 1,000,000"),
        ("m1", r#"{ trigger = "rtsi0" }"#, "`drive.m1` has this name too"),
        ("rtsi1", r#"{ trigger = "rtsi0" }"#, "a part of the board has this name"),
    ] {
        let error = Rig::builder("bench").set(&format!("daq.{name}"), daq).build().unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}
