//! What the canvas records.

use glam::{Vec2, vec2};
use nh_canvas::{Area, Color, Shape};
use nh_core::Vm;
use nh_engine::{Engine, ScriptIo};

struct Painter {
    vm: Vm,
    engine: Engine,
    io: ScriptIo,
}

impl Painter {
    fn new() -> Self {
        let mut vm = Vm::new();
        let engine = Engine::install(&mut vm);
        let mut painter = Self { vm, io: engine.new_script(), engine };
        painter.begin_frame();
        painter
    }

    fn begin_frame(&mut self) {
        let mut limits = nh_core::Limits::default();
        limits.draw_calls_per_frame = 1000;
        self.io.canvas.begin_frame(&limits, vec2(640.0, 640.0));
    }

    fn try_run(&mut self, statements: &str) -> Result<(), nh_core::Error> {
        let script = self.vm.load_source("a.nh", format!("#f() > {statements} <"))?;
        self.engine.exchange(&mut self.io);
        let result = self.vm.call(script, "f", ());
        self.engine.exchange(&mut self.io);
        result
    }

    fn write(&mut self, text: &str) {
        self.try_run(&format!("/text_draw/0/0/9/0/0/0/\"{text}\".")).unwrap();
    }

    fn texts(&self) -> String {
        self.io.canvas.marks().map(|(_, text)| text).collect()
    }
}

#[test]
fn a_tick_lasts_until_the_next_and_all_else_for_one_frame() {
    let mut painter = Painter::new();
    painter.write("i");
    for text in ["1", "2"] {
        painter.io.canvas.begin_tick();
        painter.write(text);
    }
    painter.io.canvas.end_ticks();
    painter.write("r");
    assert_eq!(painter.texts(), "i2r");
    painter.begin_frame();
    assert_eq!(painter.texts(), "2");
    painter.try_run("/text_clear/.").unwrap();
    assert_eq!(painter.texts(), "");
}

#[test]
fn clips_intersect_and_pop() {
    let mut painter = Painter::new();
    let dot = "/draw_circle/0/0/1/0/0/0/0.";
    let script = format!(
        "/set_clip_rect/0/0/10/10. /set_clip_rect/5/5/99/99. {dot} /clear_clip_rect/. {dot} /clear_clip_rect/. {dot}"
    );
    painter.try_run(&script).unwrap();
    let clips: Vec<_> = painter.io.canvas.marks().map(|(mark, _)| mark.clip).collect();
    let up_to_ten = |min| Area { min: Vec2::splat(min), max: Vec2::splat(10.0) };
    assert_eq!(clips, [up_to_ten(5.0), up_to_ten(0.0), Area::EVERYTHING]);
}

#[test]
fn colours_are_clamped_and_a_negative_size_reaches_back() {
    let mut painter = Painter::new();
    painter.try_run("/draw_rect/10/10/-4/2/300/-1/(0.0 / 0)/127.6.").unwrap();
    let (mark, _) = painter.io.canvas.marks().next().unwrap();
    assert_eq!(mark.color, Color([255, 0, 0, 128]));
    assert_eq!(mark.shape, Shape::Rect(Area { min: vec2(6.0, 10.0), max: vec2(10.0, 12.0) }));
}

#[test]
fn a_large_shape_counts_for_its_pixels() {
    let mut painter = Painter::new();
    painter.try_run("loop 9 > /draw_rect/0/0/99999/99999/0/0/0/1. <").unwrap();
    assert!(
        painter
            .try_run("/draw_rect/0/0/640/640/0/0/0/1.")
            .unwrap_err()
            .message()
            .contains("1000 draw calls")
    );
}
