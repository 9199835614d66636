//! What each board holds.

use bevy_egui::egui::{Color32, ProgressBar, RichText, Ui};
use sim73::driver::protocol::registers::QUEUE_DEPTH;
use sim73::driver::{AxisStatus, Csr, ErrorCode};

use super::BAD;
use crate::app::Viewed;

/// The flags that mean trouble.
const ALARMS: [&str; 7] = [
    "PACKET_ERROR",
    "MODAL_ERROR",
    "HARDWARE_FAILURE",
    "MOTOR_OFF",
    "FOLLOWING_ERROR",
    "LIMIT_SWITCH",
    "SOFTWARE_LIMIT",
];

/// Every flag of a status word, lit if it is set. Its debug text names those that are.
fn flags<Word: std::fmt::Debug>(ui: &mut Ui, word: fn(u16) -> Word, value: f64) {
    let [all, set] =
        [u16::MAX, value as u16].map(|bits| format!("{:?}", word(bits)).replace(')', " "));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing = [4.0, 2.0].into();
        for name in all.split_whitespace().skip(1) {
            let (text, fill) = match (set.contains(&format!(" {name} ")), ALARMS.contains(&name)) {
                (false, _) => (Color32::from_gray(135), Color32::from_gray(38)),
                (true, false) => (Color32::WHITE, Color32::from_rgb(30, 115, 65)),
                (true, true) => (Color32::WHITE, Color32::from_rgb(175, 45, 40)),
            };
            let name = format!("\u{a0}{}\u{a0}", name.to_lowercase().replace('_', "\u{a0}"));
            ui.add(
                bevy_egui::egui::Label::new(
                    RichText::new(name).size(11.0).color(text).background_color(fill),
                )
                .extend(),
            );
        }
    });
}

pub fn show(ui: &mut Ui, viewed: &Viewed) {
    let signals = viewed.header.signals.iter();
    for board in signals.filter_map(|signal| signal.name.strip_suffix(".csr")) {
        let value = |name: &str| viewed.value(&format!("{board}.{name}")).unwrap_or(0.0);
        let listed = |name: &'static str| {
            (1..=10).map(move |place| value(&format!("{name}{place}"))).take_while(|&it| it != 0.0)
        };
        let bar = |ui: &mut Ui, share: f64, text: String| {
            drop(ui.add(ProgressBar::new(share as f32).text(text).desired_height(16.0)))
        };
        ui.strong(format!(
            "{board}: CSR {:#06x}, MCS {:#06x}",
            value("csr") as u16,
            value("mcs") as u16
        ));
        flags(ui, Csr, value("csr"));
        for (name, title) in
            [("queued_commands", "Command FIFO"), ("queued_replies", "Return buffer")]
        {
            bar(
                ui,
                value(name) / QUEUE_DEPTH as f64,
                format!("{title}: {} of {QUEUE_DEPTH}", value(name)),
            );
        }
        for (place, number) in (1..).zip(listed("buffer")) {
            let fill = value(&format!("fill{place}"));
            bar(ui, fill, format!("Buffer {number}: {:.0} % full", 100.0 * fill));
        }
        let programs: Vec<_> = listed("program")
            .map(|it| if it > 0.0 { format!("{it}") } else { format!("{} (paused)", -it) })
            .collect();
        ui.label(format!(
            "Programs: {}",
            if programs.is_empty() { "none".into() } else { programs.join(", ") }
        ));
        ui.label(if value("errors") == 0.0 {
            "Error stack: empty"
        } else {
            "Error stack, the newest first:"
        });
        listed("error")
            .for_each(|code| drop(ui.colored_label(BAD, ErrorCode::new(code as i32).to_string())));
        ui.separator();
    }
    for axis in &viewed.header.axes {
        let value = |name: &str| viewed.value(&format!("{}.{name}", axis.name)).unwrap_or(0.0);
        ui.strong(format!(
            "{} {}",
            axis.name,
            axis.drive.as_ref().map_or(String::new(), |it| format!("({it})"))
        ));
        ui.label(format!(
            "position {}, following error {}, DAC {}",
            value("position"),
            value("following_error"),
            value("dac")
        ));
        flags(ui, AxisStatus, value("status"));
        ui.separator();
    }
}
