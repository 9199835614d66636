//! One HTML page for a run, which needs no other file.

mod curves;
mod traffic;

use std::fmt::Write;

use html_escape::encode_safe as text;
use sim73::FileError;
use sim73::recording::Recording;

use crate::Outcome;
use crate::plot::Plot;
use curves::Curves;
use traffic::Log;

/// The report of a run: its verdicts, its plots, its events and its commands.
pub fn report(outcome: &Outcome, recording: &Recording) -> Result<String, FileError> {
    let mut curves = Curves::new(recording.header(), outcome);
    let (mut commands, mut events) = (Log::default(), Log::default());
    for segment in recording.segments() {
        let segment = segment?;
        curves.add(&segment);
        for note in &segment.notes {
            if Log::is_traffic(note) { &mut commands } else { &mut events }.add(note);
        }
    }
    let (name, class) = (text(&outcome.name), if outcome.passed() { "pass" } else { "fail" });
    let mut page = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{name}: {summary}</title>\n<style>\n{style}</style>\n\
         <h1>{name} <span class=\"{class}\">{summary}</span></h1>\n<p>{description}</p>\n\
         <p class=\"quiet\">{seconds:.3} s of virtual time. To repeat: <code>{command}</code></p>\n",
        summary = text(&outcome.summary()),
        style = include_str!("style.css"),
        description = text(&outcome.description),
        seconds = outcome.time.as_secs_f64(),
        command = text(&outcome.command),
    );
    verdicts(&mut page, outcome);
    let process: Vec<_> = outcome.plots.iter().cloned().chain(curves.process_plots()).collect();
    plots(&mut page, "Process", &process);
    for (title, of_axis) in curves.axis_plots() {
        plots(&mut page, &title, &of_axis);
    }
    if !outcome.output.is_empty() {
        let _ =
            writeln!(page, "<h2>Output</h2>\n<pre class=\"log\">{}</pre>", text(&outcome.output));
    }
    events.write(&mut page, "Events");
    commands.write(&mut page, "Commands");
    Ok(page + "</html>\n")
}

fn verdicts(page: &mut String, outcome: &Outcome) {
    *page += "<h2>Checks</h2>\n<table>\n<tr><th><th>Check<th>Of<th>Expected<th>Found<th>At\n";
    for verdict in &outcome.verdicts {
        let class = if verdict.passed { "pass" } else { "fail" };
        let _ = writeln!(
            page,
            "<tr><td><span class=\"{class}\">{class}</span><td>{}<td><code>{}</code><td>{}<td>{}<td>{:.4}&nbsp;s",
            text(&verdict.name),
            text(&verdict.signal),
            text(&verdict.expected),
            text(&verdict.found),
            verdict.time.as_secs_f64(),
        );
    }
    *page += "</table>\n";
    outcome.remarks().for_each(|remark| _ = writeln!(page, "<p>{}</p>", text(&remark)));
}

fn plots(page: &mut String, heading: &str, plots: &[Plot]) {
    if plots.is_empty() {
        return;
    }
    let _ = writeln!(page, "<h2>{}</h2>\n<div class=\"plots\">", text(heading));
    for plot in plots {
        let _ = write!(page, "<figure><figcaption>{}", text(&plot.title));
        for (name, colour) in plot.legend().filter(|_| plot.series.len() > 1) {
            let _ = write!(page, " <small style=\"color:{colour}\">■ {}</small>", text(name));
        }
        let _ = writeln!(page, "</figcaption>\n{}</figure>", plot.svg());
    }
    *page += "</div>\n";
}
