//! The modes of capture, and moves that go by one.

use super::wired;
use crate::support::*;

#[test]
fn each_mode_captures_its_own_edge_of_a_switch() -> Outcome {
    use CaptureMode::{FallingEdge, HighLevel, LowLevel, RisingEdge};
    // The switch is low from 20,000 to 22,000, so its high level is there from the start.
    for (mode, expected) in
        [(FallingEdge, 20_000), (RisingEdge, 22_000), (LowLevel, 20_000), (HighLevel, 0)]
    {
        let (_, mut card) = start(wired("m1.home -> trigger1"));
        card.configure_capture(X, mode, false)?;
        card.enable_capture(X, true)?;
        card.jog(X, CountsPerSec(100_000))?;
        card.sleep(ms(800))?;
        assert!(card.has_captured(X)?);
        assert_eq!(card.captured(X)?, Counts(expected), "{mode:?}");
    }
    Ok(())
}

#[test]
fn as_a_plain_input_the_pin_shows_in_the_status() -> Outcome {
    let (rig, mut card) = bench();
    for (mode, active) in [(CaptureMode::Input, true), (CaptureMode::InvertedInput, false)] {
        card.configure_capture(X, mode, false)?;
        for level in [true, false] {
            rig.set("trigger1.level", level)?;
            assert_eq!(card.has_captured(X)?, level == active);
        }
    }
    Ok(())
}

#[test]
fn a_port_line_triggers_at_the_moment_of_its_command() -> Outcome {
    let (rig, mut card) = start(wired("port1.line0 -> trigger1"));
    card.set_port_direction(1, 0)?;
    card.configure_capture(X, CaptureMode::FallingEdge, false)?;
    card.enable_capture(X, true)?;
    card.jog(X, CountsPerSec(100_000))?;
    rig.step(Duration::from_micros(1_500_040) - rig.time())?;
    let from = shaft(&rig, X);
    card.set_port(1, 1, 0)?;
    // The last word is written 2 µs before that returns, and the command takes 1 ms.
    let delay_s = rig.time().as_secs_f64() - 2e-6 + 1e-3 - 1.5;
    assert_near(card.captured(X)?.0.into(), from + 100_000.0 * delay_s, 1.0);
    Ok(())
}

#[test]
fn a_move_relative_to_a_capture_ends_that_far_past_the_mark() -> Outcome {
    let (rig, mut card) = start(wired("m1.home -> trigger1"));
    card.configure_capture(X, CaptureMode::FallingEdge, false)?;
    card.enable_capture(X, true)?;
    card.jog(X, CountsPerSec(20_000))?;
    while !card.has_captured(X)? {
        card.sleep(ms(37))?;
    }
    card.set_mode(X, OperationMode::RelativeToCapture)?;
    card.load_target(X, Counts(6_000))?;
    card.start(X)?;
    finish(&mut card, X)?;
    assert_near(shaft(&rig, X), 26_000.0, 2.0);
    Ok(())
}

#[test]
fn buffered_captures_come_at_2_khz_at_most() -> Outcome {
    // The 7350's clock over 16,384 is 1.5 kHz, and over 8,192 is 3 kHz.
    for (clock, stored, expected) in [(5, 20, vec![]), (4, 1, vec![-70068])] {
        let (_, mut card) = start(wired("pwm1 -> trigger1"));
        card.configure_buffer(1, BufferSetup::new(BufferKind::Captures, X, 20))?;
        card.configure_capture(X, CaptureMode::RisingEdge, true)?;
        card.enable_capture(X, true)?;
        card.configure_pwm(1, true, clock)?;
        card.load_pwm_duty(1, 100)?;
        card.sleep(ms(50))?;
        assert_eq!(errors(&mut card), expected);
        assert_eq!(card.buffer_status(1)?.done, stored);
    }
    Ok(())
}
