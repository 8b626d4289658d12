//! Every script in `scenes/` must draw what Mesa's OpenGL ES draws for the same calls.

use std::collections::HashSet;
use std::fs;

use crate::mesa;
use crate::studio::{Picture, Studio, scene_folder};

/// The most that a channel may differ by, out of 255.
const TOLERANCE: u8 = 2;
/// GL and Vulkan have different rules for which pixels a sloping line covers, so in scenes named
/// `line…` this many pixels may differ by more.
const LINE_PIXELS: usize = 24;

fn save(name: &str, pictures: [&Picture; 2]) -> String {
    let path = format!("{}/{name}.ppm", env!("CARGO_TARGET_TMPDIR"));
    let header = format!(
        "P6 {} {} 255\n",
        pictures[0].width,
        2 * pictures[0].pixels.len() / pictures[0].width
    );
    let pixels = pictures.iter().flat_map(|picture| &picture.pixels).flat_map(|pixel| &pixel[..3]);
    fs::write(&path, header.bytes().chain(pixels.copied()).collect::<Vec<_>>()).unwrap();
    path
}

pub(crate) struct Comparison {
    studio: Studio,
    mismatches: Vec<String>,
}

impl Comparison {
    pub(crate) fn new() -> Self {
        Self { studio: Studio::new(), mismatches: Vec::new() }
    }

    pub(crate) fn compare(&mut self, name: &str, source: &str) {
        let entity = self.studio.play(&format!("compared_{name}.nh"), source);
        let (ours, theirs) = (self.studio.picture(), mesa::draw(name, source));
        self.studio.app.world_mut().despawn(entity);

        let gap =
            |(a, b): (&[u8; 4], &[u8; 4])| (0..3).map(|at| a[at].abs_diff(b[at])).max().unwrap();
        let gaps: Vec<_> = ours.pixels.iter().zip(&theirs.pixels).map(gap).collect();
        let differing = gaps.iter().filter(|&&gap| gap > TOLERANCE).count();
        let colors = theirs.pixels.iter().collect::<HashSet<_>>().len();
        let saved = save(name, [&ours, &theirs]);
        let report = format!(
            "{name}: {differing} pixels differ, by at most {}; {colors} colours; see {saved}",
            gaps.iter().max().unwrap()
        );
        println!("{report}");
        if colors < 2 || differing > if name.starts_with("line") { LINE_PIXELS } else { 0 } {
            self.mismatches.push(report);
        }
    }

    pub(crate) fn finish(self) {
        let heard = self.studio.heard();
        let problems = [&self.mismatches[..], &heard.failures, &heard.warnings].concat();
        assert!(problems.is_empty(), "{}", problems.join("\n"));
    }
}

#[test]
fn scenes_match_mesa() {
    let files = fs::read_dir(scene_folder()).unwrap().map(|file| file.unwrap().path());
    let scenes: Vec<_> = files
        .filter(|path| path.extension().unwrap() == "nh" && !path.ends_with("helpers.nh"))
        .collect();
    assert!(scenes.len() >= 15);
    let mut comparison = Comparison::new();
    for path in scenes {
        let source = fs::read_to_string(&path).unwrap().replace("@use \"helpers.nh\".", "");
        comparison.compare(path.file_stem().unwrap().to_str().unwrap(), &source);
    }
    comparison.finish();
}
