//! The game that the targets play. A panic, a hang or a flood of memory is a finding.

use std::cell::RefCell;
use std::rc::Rc;

use nh_core::raw::testing::Stress;
use nh_core::{Error, ErrorKind, Limits, Program, ScriptId, Sources, Vm, raw};
use nh_engine::{Engine, ScriptIo};

/// Parts of an input are set apart by this byte.
pub const BETWEEN: u8 = 0;

pub struct Game {
    pub vm: Vm,
    pub engine: Engine,
    pub printed: Rc<RefCell<Vec<String>>>,
    pub has_hit_a_limit: bool,
}

impl Game {
    pub fn new(stress: Option<Stress>) -> Self {
        let (mut vm, mut limits, printed) =
            (Vm::new(), Limits::default(), Rc::<RefCell<Vec<_>>>::default());
        (limits.fuel_per_frame, limits.memory_bytes, limits.gpu_bytes) =
            (Some(5000), 1 << 20, 1 << 20);
        (limits.source_bytes, limits.draw_calls_per_frame) = (1 << 16, 2000);
        let sink = printed.clone();
        vm.set_limits(limits).on_print(move |_, line| sink.borrow_mut().push(line.to_owned()));
        stress.into_iter().for_each(|stress| raw::testing::set_stress(&mut vm, stress));
        let game = Self { engine: Engine::install(&mut vm), vm, printed, has_hit_a_limit: false };
        game.put_on(game.engine.new_script());
        game
    }

    fn put_on(&self, mut io: ScriptIo) {
        io.canvas.begin_frame(self.vm.limits(), [64.0, 64.0].into());
        self.engine.exchange(&mut io);
    }

    /// The first byte picks the language. The first part is the script, and the rest are what it uses.
    pub fn sources(&self, input: &[u8]) -> Sources {
        let (language, files) = input.split_first().unwrap_or((&0, &[]));
        let mut sources =
            self.vm.compiler().sources(if *language == b'd' { "a.dnh" } else { "a.nh" });
        let mut files = files.split(|&byte| byte == BETWEEN);
        while sources.wanted().is_some() {
            match files.next() {
                Some(file) => sources.supply(file),
                None => sources.refuse("there is no such file"),
            }
        }
        sources
    }

    pub fn hear(&mut self, error: &Error) {
        let is_bug = error.message().starts_with("the host's function panicked")
            || error.help() == Some("this is a bug in nh; please report it");
        let text = error.to_string();
        assert!(!is_bug, "{text}");
        self.has_hit_a_limit |= matches!(error.kind(), ErrorKind::Limit(_));
    }

    pub fn or_hear<T>(&mut self, result: Result<T, Error>) -> Option<T> {
        result.map_err(|error| self.hear(&error)).ok()
    }

    pub fn compile(&mut self, input: &[u8]) -> Option<Program> {
        self.or_hear(self.vm.compiler().compile_sources(self.sources(input)))
    }

    pub fn start(&mut self, input: &[u8]) -> Option<ScriptId> {
        let program = self.compile(input)?;
        let loaded = self.vm.load(&program);
        let script = self.or_hear(loaded)?;
        if !program.is_danmakufu() {
            let started = self.vm.start(script, "main", ());
            self.or_hear(started);
        }
        Some(script)
    }

    pub fn play(&mut self, ticks: usize) {
        for _ in 0..ticks {
            self.vm.tick().iter().for_each(|error| self.hear(error));
            self.engine.fights().tick_scenes(&mut Vec::new());
            self.engine.shots().field().sprites(drop);
        }
    }

    /// The VM's snapshot, the scene and the GL objects, as three parts.
    pub fn save(&mut self, script: ScriptId) -> Option<String> {
        let (saved, mut io) = (self.vm.save(&[script]), ScriptIo::default());
        let saved = self.or_hear(saved)?;
        self.engine.exchange(&mut io);
        let parts = [
            ron::to_string(&saved),
            ron::to_string(&self.engine.shots().scene().save(&[script])),
            ron::to_string(&io.save()),
        ];
        self.engine.exchange(&mut io);
        Some(parts.map(Result::unwrap).join(&char::from(BETWEEN).to_string()))
    }

    /// The checksum is made good, so that a mutation reaches the code behind it.
    pub fn restore(&mut self, text: &str) -> Result<Vec<ScriptId>, Error> {
        let mut parts = text.split(char::from(BETWEEN));
        let scripts =
            self.vm.restore(&raw::testing::resealed(parts.next().unwrap_or_default())?, &[])?;
        if let Some(Ok(scene)) = parts.next().map(ron::from_str::<nh_shots::SavedScene>) {
            let scene = scene.restore(&self.engine.shots().scene())?;
            *self.engine.shots().scene() = scene.with_scripts(&scripts);
        }
        if let Some(Ok(io)) = parts.next().map(ron::from_str) {
            self.put_on(self.engine.restored_script(&io, self.vm.limits())?);
        }
        Ok(scripts)
    }

    /// Whatever has been saved must load, unless it does not fit.
    pub fn check_that_it_loads(&mut self, script: ScriptId) {
        if let Some(Err(error)) = self.save(script).map(|text| Self::new(None).restore(&text)) {
            assert!(error.message().contains("limit"), "{error}");
        }
    }
}
