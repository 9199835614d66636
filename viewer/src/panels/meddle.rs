//! Interfering with a live run. Each control is a line of the line protocol.

use bevy_egui::egui::{ComboBox, DragValue, Key, TextEdit, Ui};
use sim73::driver::Gain;

use super::BAD;
use crate::app::Viewed;

pub struct Meddler {
    stall_ms: u32,
    axis: usize,
    gain: (Gain, u16),
    line: String,
    reply: String,
}

impl Default for Meddler {
    fn default() -> Self {
        Self {
            stall_ms: 100,
            axis: 0,
            gain: (Gain::Kd, 100),
            line: String::new(),
            reply: String::new(),
        }
    }
}

impl Meddler {
    pub fn show(&mut self, ui: &mut Ui, viewed: &Viewed) {
        let Some((requests, replies)) = &viewed.source.remote else { return };
        let mut lines = Vec::new();
        ui.label(if viewed.has_ended {
            "The run has ended."
        } else {
            "These act on the run's latest moment, and play on from there."
        });
        ui.add_enabled_ui(!viewed.has_ended, |ui| {
            faults(ui, viewed, &mut lines);
            ui.separator();
            ui.horizontal(|ui| {
                lines.extend(
                    ui.button("Stall the firmware")
                        .clicked()
                        .then(|| format!("set board.stall_ms {}", self.stall_ms)),
                );
                ui.add(DragValue::new(&mut self.stall_ms).range(1..=10_000).suffix(" ms"));
            });
            ui.horizontal(|ui| self.gains(ui, viewed, &mut lines));
            ui.separator();
            let typed = ui.add(
                TextEdit::singleline(&mut self.line)
                    .hint_text("Any request, such as: set m1.jammed 1")
                    .desired_width(f32::INFINITY),
            );
            lines.extend(
                (typed.lost_focus() && ui.input(|it| it.key_pressed(Key::Enter)))
                    .then(|| self.line.clone()),
            );
        });
        if !lines.is_empty() {
            sim73::internal::locked(&viewed.source.timeline)
                .play(std::time::Instant::now(), viewed.span_ns[1]);
        }
        lines.into_iter().for_each(|line| drop(requests.send(line)));
        replies.try_iter().for_each(|reply| self.reply = reply);
        ui.colored_label(
            if self.reply.starts_with("err") { BAD } else { ui.visuals().text_color() },
            &self.reply,
        );
    }

    fn gains(&mut self, ui: &mut Ui, viewed: &Viewed, lines: &mut Vec<String>) {
        let servos: Vec<_> = viewed.header.axes.iter().filter(|axis| axis.servo).collect();
        let Some(axis) = servos.get(self.axis) else { return };
        if ui.button("Load gain").clicked() {
            let call = format!(
                "call flex_load_single_pid_parameter {} {} {} 0xFF",
                axis.number,
                self.gain.0.code(),
                self.gain.1
            );
            lines.extend([format!("board {}", axis.board), call]);
        }
        ComboBox::from_id_salt("axis").width(60.0).show_index(
            ui,
            &mut self.axis,
            servos.len(),
            |place| &servos[place].name,
        );
        ComboBox::from_id_salt("gain")
            .width(50.0)
            .selected_text(format!("{:?}", self.gain.0))
            .show_ui(ui, |ui| {
                Gain::ALL.iter().for_each(|&gain| {
                    drop(ui.selectable_value(&mut self.gain.0, gain, format!("{gain:?}")))
                });
            });
        ui.add(DragValue::new(&mut self.gain.1).range(0..=32_767));
    }
}

/// A box for each drive's jam, and for each of its switches.
fn faults(ui: &mut Ui, viewed: &Viewed, lines: &mut Vec<String>) {
    const FAULTS: [(&str, &str); 4] = [
        ("jammed", "jam"),
        ("stuck_forward_limit", "fwd limit"),
        ("stuck_reverse_limit", "rev limit"),
        ("stuck_home", "home"),
    ];
    for drive in
        viewed.header.signals.iter().filter_map(|signal| signal.name.strip_suffix(".jammed"))
    {
        ui.horizontal_wrapped(|ui| {
            ui.strong(drive);
            for (signal, title) in FAULTS.map(|(name, title)| (format!("{drive}.{name}"), title)) {
                let Some(mut is_on) = viewed.value(&signal).map(|value| value > 0.0) else {
                    continue;
                };
                lines.extend(
                    ui.checkbox(&mut is_on, title)
                        .changed()
                        .then(|| format!("set {signal} {}", u8::from(is_on))),
                );
            }
        });
    }
}
