//! Text beyond ASCII, and `--font`. These need the fonts that `scripts/test` installs.

use image::RgbImage;

use crate::Folder;
use crate::picture::inked;

const SANS: &str = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf";
/// No font has a glyph for this noncharacter.
const MISSING: &str = "\u{10ffff}";
const ROW: u32 = 40;

/// One picture for each text, drawn at size 20.
fn drawn<const N: usize>(texts: [&str; N], options: &str) -> [RgbImage; N] {
    let call = |(row, text)| format!("/text_draw/10/{}/20/255/255/255/\"{text}\".", row * ROW + 10);
    let render: String = (0..).zip(texts).map(call).collect();
    let folder = Folder::with(&[("a.nh", &format!("#game_render() > {render} <"))]);
    let size = format!("200x{}", ROW * N as u32);
    folder
        .nh(&format!("play a.nh --frames 2 --size {size} --screenshot a.png{options}"))
        .prints("");
    let picture = image::open(folder.path("a.png")).unwrap().into_rgb8();
    std::array::from_fn(|row| {
        image::imageops::crop_imm(&picture, 0, row as u32 * ROW, 200, ROW).to_image()
    })
}

#[test]
fn the_systems_fonts_draw_what_the_default_lacks() {
    let pictures = drawn([MISSING, "é", "’", "×", "Ж", "弾", "ま", "ש", "ع"], "");
    for (at, picture) in pictures.iter().enumerate().skip(1) {
        assert!(inked(picture)[0] < 30, "row {at} is blank");
        assert!(!pictures[..at].contains(picture), "row {at} is the box for a missing glyph");
    }
}

#[test]
fn text_is_shaped_and_runs_from_right_to_left_where_it_should() {
    let [hebrew, forced, joined, apart, composed, combining] =
        drawn(["אב", "\u{202d}בא", "بب", "ب\u{200c}ب", "é", "e\u{301}"], "");
    assert!(hebrew == forced);
    assert!(joined != apart);
    assert!(composed == combining);
}

#[test]
fn ascii_keeps_its_place_beside_other_text() {
    let [plain, mixed] = drawn(["    x", "éЖ’×x"], "");
    assert_eq!(inked(&plain)[2], inked(&mixed)[2]);
}

#[test]
fn text_that_is_piled_up_or_very_long_is_drawn() {
    let texts = [
        format!("a{}", "\u{301}".repeat(3000)),
        "👩\u{200d}".repeat(900) + "x",
        "é".repeat(40_000),
    ];
    let [piled, _, long] = drawn(texts.each_ref().map(String::as_str), "");
    assert!(inked(&piled)[0] < 30 && inked(&long)[2] > 190);
}

#[test]
fn a_font_from_the_command_line_becomes_the_default() {
    let [usual] = drawn(["iiii"], "");
    let [given] = drawn(["iiii"], &format!(" --font {SANS}"));
    assert!(inked(&given)[2] + 15 < inked(&usual)[2]);
}

#[test]
fn a_file_that_is_no_font_is_refused() {
    let folder = Folder::with(&[("a.nh", "#game_render() > <")]);
    folder.nh("play a.nh --frames 1 --font a.nh").fails_with(&["`a.nh` as a font", "not TrueType"]);
    folder.nh("play a.nh --frames 1 --font gone.ttf").fails_with(&["`gone.ttf` as a font"]);
}
