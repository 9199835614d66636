//! `--screenshot` and `--frames`.

use std::io::Cursor;
use std::path::Path;

use bevy::image::ImageFormat;
use bevy::prelude::*;
use bevy::render::view::screenshot::{Screenshot, ScreenshotCaptured};
use sim73::internal::{locked, write_atomically};

use crate::app::{Shots, Viewed, fail};

/// How many frames the first picture takes to be whole, and each one after it.
const FRAMES_TO_SETTLE: [u32; 2] = [8, 3];

#[derive(Resource, Default)]
struct Progress {
    /// The time of the first picture.
    first_ns: Option<u64>,
    written: u64,
    /// How many frames have shown the time of the next.
    settled: u32,
}

pub fn plugin(app: &mut App) {
    app.init_resource::<Progress>().add_systems(Update, shoot);
}

fn shoot(mut commands: Commands, viewed: Res<Viewed>, mut progress: ResMut<Progress>) {
    let Some(shots) = &viewed.options.shots else { return };
    let opening_ns = || {
        let timeline = locked(&viewed.source.timeline);
        if timeline.is_playing() { 0 } else { timeline.wanted_ns(std::time::Instant::now()) }
    };
    let first_ns =
        *progress.first_ns.get_or_insert_with(|| viewed.options.at_ns.unwrap_or_else(opening_ns));
    let (path, time_ns, is_wanted) = match shots {
        Shots::One(path) => (path.clone(), first_ns, progress.written == 0),
        Shots::Frames { folder, step_ns, until_ns } => {
            let time_ns = first_ns.saturating_add(progress.written * step_ns);
            (
                folder.join(format!("{:05}.png", progress.written)),
                time_ns,
                until_ns.is_none_or(|it| time_ns <= it),
            )
        }
    };
    let is_past_end = viewed.has_ended && time_ns > viewed.span_ns[1];
    if let Some(cause) = &locked(&viewed.source.history).fault {
        fail(cause);
    } else if is_past_end && progress.written == 0 {
        fail(&format!(
            "the run ends at {:.4} s, before the time that was asked for",
            viewed.span_ns[1] as f64 / 1e9
        ));
    } else if is_past_end || !is_wanted {
        commands.write_message(AppExit::Success);
        return;
    }
    viewed.seek(time_ns);
    let is_there = viewed.span_ns[1] >= time_ns
        && !viewed.moment.frame.0.nodes.is_empty()
        && locked(&viewed.source.history).is_learnt();
    progress.settled += u32::from(is_there);
    if progress.settled == FRAMES_TO_SETTLE[usize::from(progress.written > 0)] && is_there {
        commands.spawn(Screenshot::primary_window()).observe(
            move |shot: On<ScreenshotCaptured>, mut progress: ResMut<Progress>| {
                save(&shot.image, &path)
                    .unwrap_or_else(|error| fail(&format!("{}: {error}", path.display())));
                (progress.written, progress.settled) = (progress.written + 1, 0);
            },
        );
    }
}

fn save(image: &Image, path: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (mut png, format) = (
        Cursor::new(Vec::new()),
        ImageFormat::Png.as_image_crate_format().ok_or("no PNG encoder")?,
    );
    image.clone().try_into_dynamic()?.to_rgb8().write_to(&mut png, format)?;
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    Ok(write_atomically(path, png.get_ref())?)
}
