//! The checks, with their verdicts.

use bevy_egui::egui::{Label, RichText, ScrollArea, Sense, Ui};
use sim73::internal::locked;

use super::{BAD, GOOD};
use crate::app::Viewed;

pub fn show(ui: &mut Ui, viewed: &Viewed) {
    let (verdicts, fault) = {
        let history = locked(&viewed.source.history);
        (history.verdicts.clone(), history.fault.clone())
    };
    fault.into_iter().for_each(|fault| drop(ui.colored_label(BAD, fault)));
    if verdicts.is_empty() {
        return;
    }
    ScrollArea::vertical()
        .id_salt("checks")
        .max_height(0.45 * ui.available_height())
        .auto_shrink([false, true])
        .show(ui, |ui| {
            for verdict in &verdicts {
                // Until the end, only a check that has to hold always can have failed for good.
                let is_final = viewed.has_ended
                    || (!verdict.passed
                        && verdict.value.is_some()
                        && verdict.expected.starts_with("always"));
                let (word, colour) = match (is_final, verdict.passed) {
                    (false, _) => ("so far", ui.visuals().text_color()),
                    (true, true) => ("pass", GOOD),
                    (true, false) => ("FAIL", BAD),
                };
                let title =
                    RichText::new(format!("{}: {word}", verdict.name)).color(colour).strong();
                let detail = format!(
                    "{} at {:.4} s; expected {}",
                    verdict.found,
                    verdict.time.as_secs_f64(),
                    verdict.expected
                );
                // The font has no such signs.
                let detail = RichText::new(detail.replace('≤', "at most").replace('≥', "at least"))
                    .size(11.5);
                let clicks = [title, detail]
                    .map(|text| ui.add(Label::new(text).wrap().sense(Sense::click())).clicked());
                if clicks.contains(&true) {
                    viewed.seek(verdict.time.as_nanos() as u64);
                }
            }
        });
    ui.separator();
}
