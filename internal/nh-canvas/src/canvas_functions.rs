//! The canvas, as scripts call it.

use glam::vec2;
use nh_core::{Printed, Vm};
use unicode_width::UnicodeWidthChar;

use crate::canvas::Canvas;
use crate::declare::{Shared, functions};
use crate::marks::{Align, Area, Color, Shape};

/// The colour for channels that run from 0 to 255.
fn rgba(r: f32, g: f32, b: f32, a: f32) -> Color {
    // The cast saturates, and takes NaN as 0.
    Color([r, g, b, a].map(|channel| (channel + 0.5) as u8))
}

fn rgb(r: f32, g: f32, b: f32) -> Color {
    rgba(r, g, b, 255.0)
}

/// Registers the functions that paint on `canvas`. Before it runs a script, the host swaps that
/// script's own canvas into `canvas`.
pub fn register_canvas<Draw: 'static>(vm: &mut Vm, canvas: &Shared<Canvas<Draw>>) {
    functions! { vm, canvas;
        "Fills a rectangle."
        fn draw_rect(x: f32, y: f32, w: f32, h: f32, r: f32, g: f32, b: f32, a: f32) |canvas|
            canvas.paint(Shape::Rect(Area::new(vec2(x, y), vec2(w, h))), rgba(r, g, b, a));

        "Draws a line with round caps."
        fn draw_line(x1: f32, y1: f32, x2: f32, y2: f32, width: f32, r: f32, g: f32, b: f32, a: f32) |canvas| {
            let line = Shape::Capsule { from: vec2(x1, y1), to: vec2(x2, y2), radius: width / 2.0 };
            canvas.paint(line, rgba(r, g, b, a))
        };

        "Fills a circle."
        fn draw_circle(x: f32, y: f32, radius: f32, r: f32, g: f32, b: f32, a: f32) |canvas|
            canvas.paint(Shape::Capsule { from: vec2(x, y), to: vec2(x, y), radius }, rgba(r, g, b, a));

        "Draws an image from the assets, once it has loaded. A negative size mirrors it."
        fn draw_image(path: String, x: f32, y: f32, w: f32, h: f32) |canvas| {
            let shape = Shape::Image { image: canvas.image(&path)?, corner: vec2(x, y), size: vec2(w, h) };
            canvas.paint(shape, Color([255; 4]))
        };

        "Writes any value as `print` would. `y` is the top of the line."
        fn text_draw(x: f32, y: f32, size: f32, r: f32, g: f32, b: f32, value: Printed) |canvas|
            canvas.write(vec2(x, y), size, rgb(r, g, b), None, Align::Left, &value);

        "Writes one character, given as a char or its code."
        fn text_char(x: f32, y: f32, size: f32, r: f32, g: f32, b: f32, code: i64) |canvas| {
            let character = u32::try_from(code).ok().and_then(char::from_u32).unwrap_or(' ');
            canvas.write(vec2(x, y), size, rgb(r, g, b), None, Align::Left, character.encode_utf8(&mut [0; 4]))
        };

        "Writes a number as an int."
        fn text_draw_int(x: f32, y: f32, size: f32, r: f32, g: f32, b: f32, n: i64) |canvas|
            canvas.write(vec2(x, y), size, rgb(r, g, b), None, Align::Left, &n.to_string());

        "Writes in one of the game's fonts, or the default if there is no such font."
        fn text_draw_font(x: f32, y: f32, size: f32, r: f32, g: f32, b: f32, font: i64, text: Printed) |canvas|
            canvas.write(vec2(x, y), size, rgb(r, g, b), font.try_into().ok(), Align::Left, &text);

        "Like `text_draw_font`, but the text ends at `x`."
        fn text_draw_font_right(x: f32, y: f32, size: f32, r: f32, g: f32, b: f32, font: i64, text: Printed) |canvas|
            canvas.write(vec2(x, y), size, rgb(r, g, b), font.try_into().ok(), Align::Right, &text);

        "The width of a text's widest line in the default font, as an int: 0.6 of the size for each character, or all of it for a wide one such as 弾."
        fn text_measure(text: Printed, size: f64) |_| width(&text, size) as i64;

        "Discards all that this script has painted so far in this frame."
        fn text_clear() |canvas| canvas.clear();

        "Confines painting to a rectangle, within any clip already set."
        fn set_clip_rect(x: f32, y: f32, w: f32, h: f32) |canvas|
            canvas.push_clip(Area::new(vec2(x, y), vec2(w, h)));

        "Goes back to the clip before the last `set_clip_rect`."
        fn clear_clip_rect() |canvas| canvas.pop_clip();

        "The canvas's width in logical pixels."
        fn get_screen_width() |canvas| canvas.size().x.round() as i64;

        "The canvas's height in logical pixels."
        fn get_screen_height() |canvas| canvas.size().y.round() as i64;
    }
}

/// The width of the widest line. It goes by Unicode's widths, not by any font, so a script's layout
/// is the same on every machine.
fn width(text: &str, size: f64) -> f64 {
    let of_line = |line: &str| {
        // A control character is drawn as a space.
        let count = |columns| {
            line.chars().filter(|c| c.width().unwrap_or(1).min(2) == columns).count() as f64
        };
        (count(1) * size * 6.0 + count(2) * size * 10.0) / 10.0
    };
    text.split('\n').map(of_line).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
