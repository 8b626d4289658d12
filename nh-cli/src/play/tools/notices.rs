//! Says in the window what the last reload or replay did.

use std::time::Duration;

use bevy::prelude::*;
use nh_bevy::Replayed;
use nh_bevy::prelude::*;
use nh_bevy::raw::Overlay;

use super::brush::{self, DIM, GOOD, Line, MARGIN, WARY};

/// How long good news stays. A caveat stays until it no longer holds, or another takes its place.
const SHOWN_FOR: Duration = Duration::from_secs(4);
const MOST_CAVEATS: usize = 4;
const MOST_LINES: usize = 10;

#[derive(Resource, Default)]
pub(super) struct Notice {
    news: Option<(Line, Duration)>,
    caveats: Vec<String>,
}

pub(super) fn listen(
    mut notice: ResMut<Notice>,
    time: Res<Time<Real>>,
    (mut reloads, mut replays): (MessageReader<ScriptReloaded>, MessageReader<Replayed>),
) {
    let mut caveats = Vec::new();
    for ScriptReloaded { reload, .. } in reloads.read() {
        let summary = reload.to_string().lines().next().unwrap_or_default().to_owned();
        notice.news = Some(((format!("Reloaded: {summary}"), GOOD), time.elapsed()));
        caveats.extend(reload.caveats.iter().map(ToString::to_string));
    }
    caveats.dedup();
    if !caveats.is_empty() {
        notice.caveats = caveats;
    }
    for Replayed { error, .. } in replays.read() {
        let line = match error {
            Some(error) => {
                let place =
                    error.file().zip(error.line()).map(|(file, line)| format!("{file}:{line}: "));
                let text = format!(
                    "The replay failed, so the old run stays. {}{}",
                    place.unwrap_or_default(),
                    error.message()
                );
                notice.caveats = vec![nh_core::escape_controls(&text).into()];
                None
            }
            None => {
                notice.caveats.clear();
                Some((("Replayed from the start, with the edits".to_owned(), GOOD), time.elapsed()))
            }
        };
        notice.news = line;
    }
    notice.news.take_if(|(_, since)| time.elapsed() > *since + SHOWN_FOR);
}

pub(super) fn paint(notice: Res<Notice>, mut overlay: ResMut<Overlay>) {
    let columns = brush::columns_in(overlay.canvas.size().x - 2.0 * MARGIN);
    let caveats = notice.caveats.iter().take(MOST_CAVEATS).map(|text| (text.clone(), WARY));
    let all = notice.news.iter().map(|news| news.0.clone()).chain(caveats);
    let wrapped = all.flat_map(|(text, color)| {
        brush::wrap(text.split(' '), " ", columns).into_iter().map(move |line| (line, color))
    });
    let mut lines: Vec<_> = wrapped.take(MOST_LINES).collect();
    if !notice.caveats.is_empty() {
        lines.push(("Ctrl+E replays the run with the edits. Ctrl+R restarts it.".to_owned(), DIM));
    }
    if !lines.is_empty() {
        brush::panel(&mut overlay.canvas, Vec2::splat(MARGIN), &lines);
    }
}
