//! The timeline's controls.

use std::time::Instant;

use bevy_egui::egui::{ComboBox, Key, Rect, RichText, Sense, Stroke, Ui, pos2, vec2};
use sim73::internal::locked;
use sim73::recording::NoteKind;

use super::BAD;
use crate::app::Viewed;
use crate::picture::camera::Orbit;
use crate::timeline::SPEEDS;

fn toggle(viewed: &Viewed) {
    let (timeline, time_ns) = (&mut *locked(&viewed.source.timeline), viewed.moment.time_ns);
    match (timeline.is_playing(), viewed.has_ended && time_ns >= viewed.span_ns[1]) {
        (true, _) => timeline.seek(Instant::now(), time_ns),
        (false, at_end) => {
            timeline.play(Instant::now(), if at_end { viewed.span_ns[0] } else { time_ns })
        }
    }
}

fn step(viewed: &Viewed, forward: bool) {
    locked(&viewed.source.timeline).step(
        Instant::now(),
        viewed.moment.time_ns,
        viewed.moment.tick_ns,
        forward,
    );
}

fn set_speed(viewed: &Viewed, speed: f64) {
    locked(&viewed.source.timeline).set_speed(Instant::now(), viewed.moment.time_ns, speed);
}

pub fn keys(ui: &Ui, viewed: &Viewed, orbit: &mut Orbit) {
    let pressed = |key| !ui.ctx().text_edit_focused() && ui.input(|input| input.key_pressed(key));
    let speed = locked(&viewed.source.timeline).speed();
    for key in [
        Key::Space,
        Key::ArrowLeft,
        Key::ArrowRight,
        Key::ArrowUp,
        Key::ArrowDown,
        Key::Home,
        Key::End,
        Key::F,
    ] {
        match key {
            _ if !pressed(key) => {}
            Key::Space => toggle(viewed),
            Key::ArrowLeft | Key::ArrowRight => step(viewed, key == Key::ArrowRight),
            Key::ArrowUp => {
                set_speed(viewed, SPEEDS.into_iter().find(|&it| it > speed).unwrap_or(speed))
            }
            Key::ArrowDown => {
                set_speed(viewed, SPEEDS.into_iter().rfind(|&it| it < speed).unwrap_or(speed))
            }
            Key::Home | Key::End => viewed.seek(viewed.span_ns[usize::from(key == Key::End)]),
            _ => *orbit = Orbit { area: orbit.area, ..Orbit::default() },
        }
    }
}

pub fn show(ui: &mut Ui, viewed: &Viewed) {
    let timeline = *locked(&viewed.source.timeline);
    let named = |speed: f64| {
        if speed == SPEEDS[SPEEDS.len() - 1] { "full speed".into() } else { format!("{speed}×") }
    };
    ui.add_space(3.0);
    ui.horizontal(|ui| {
        let mut button = |text, hint| {
            ui.add_sized([30.0, 22.0], bevy_egui::egui::Button::new(text))
                .on_hover_text(hint)
                .clicked()
        };
        if button("⏴", "One tick back (left arrow)") {
            step(viewed, false);
        }
        if button(if timeline.is_playing() { "⏸" } else { "▶" }, "Play or pause (space)") {
            toggle(viewed);
        }
        if button("⏵", "One tick on (right arrow)") {
            step(viewed, true);
        }
        ComboBox::from_id_salt("speed").width(84.0).selected_text(named(timeline.speed())).show_ui(
            ui,
            |ui| {
                let chosen = SPEEDS
                    .into_iter()
                    .filter(|&it| ui.selectable_label(it == timeline.speed(), named(it)).clicked());
                chosen.for_each(|speed| set_speed(viewed, speed));
            },
        );
        let [time_s, end_s] = [viewed.moment.time_ns, viewed.span_ns[1]].map(|ns| ns as f64 / 1e9);
        let growing = if viewed.has_ended { " " } else { "+" };
        ui.label(RichText::new(format!("{time_s:10.5} s of {end_s:6.1}{growing}")).monospace());
        scrubber(ui, viewed);
    });
    ui.add_space(1.0);
}

/// A bar for the whole run, with a mark at each failure and trouble.
fn scrubber(ui: &mut Ui, viewed: &Viewed) {
    let (response, painter) =
        ui.allocate_painter(vec2(ui.available_width(), 22.0), Sense::click_and_drag());
    let (bar, [from_ns, to_ns]) = (response.rect.shrink2(vec2(8.0, 8.0)), viewed.span_ns);
    let length_ns = (to_ns - from_ns).max(1) as f64;
    let x_of = |time_ns: u64| {
        bar.left()
            + bar.width() * (time_ns.saturating_sub(from_ns) as f64 / length_ns).min(1.0) as f32
    };
    let x = x_of(viewed.moment.time_ns);
    painter.rect_filled(bar, 3.0, ui.visuals().widgets.inactive.bg_fill);
    painter.rect_filled(
        Rect::from_min_max(bar.min, pos2(x, bar.bottom())),
        3.0,
        ui.visuals().selection.bg_fill,
    );
    {
        let history = locked(&viewed.source.history);
        let failures = history
            .verdicts
            .iter()
            .filter(|it| !it.passed && viewed.has_ended)
            .map(|it| it.time.as_nanos() as u64);
        let troubles = history
            .notes
            .iter()
            .filter(|note| note.kind == NoteKind::Trouble)
            .map(|note| note.time_ns);
        for time_ns in failures.chain(troubles.take(500)) {
            painter.vline(x_of(time_ns), response.rect.y_range(), Stroke::new(2.0, BAD));
        }
    }
    painter.circle_filled(pos2(x, bar.center().y), 7.0, ui.visuals().strong_text_color());
    if let Some(pointer) = response.interact_pointer_pos() {
        viewed.seek(
            from_ns
                + (f64::from(((pointer.x - bar.left()) / bar.width()).clamp(0.0, 1.0)) * length_ns)
                    as u64,
        );
    }
}
