//! Registers each part of the engine with a VM, and points the parts at whichever script is
//! running.
//!
//! The functions are registered once for the whole VM, but each script has its own canvas, GL
//! context, sounds and input cursor, in a [`ScriptIo`]. The host swaps those in with [`Engine::exchange`]
//! while the script runs. All scripts share the input, and those of one mod their shots.

use std::cell::RefMut;
use std::mem::swap;
use std::rc::Rc;

use nh_canvas::{Controls, Input, Interests, Shared};
use nh_core::raw::danmakufu;
use nh_core::{Error, Limits, Signature, Vm};
use nh_danmakufu::Fights;
use nh_gl::GlFunctions;
use nh_shots::Shots;

use crate::fight_sounds::FightSounds;
use crate::script_io::{SavedIo, ScriptIo};
use crate::sounds::{self, RunningSounds};
use crate::{field_place, game_functions, rotations};

/// The engine functions of one VM.
#[derive(Clone, Default)]
pub struct Engine {
    controls: Shared<Controls>,
    /// The GL functions. They also hold the canvas, on which both GL and the canvas functions draw.
    gl: GlFunctions,
    sounds: RunningSounds,
    fights: Fights,
}

impl Engine {
    /// Registers every engine function and constant with `vm`.
    pub fn install(vm: &mut Vm) -> Self {
        let engine = Self::default();
        nh_canvas::register_canvas(vm, &engine.gl.canvas);
        nh_canvas::register_input(vm, &engine.controls);
        engine.gl.register(vm);
        game_functions::register(vm);
        sounds::register(vm, &engine.sounds);
        rotations::register(vm);
        engine.register_shots(vm);
        engine.fights.host().speakers = Some(Rc::new(FightSounds::new(engine.sounds.clone())));
        let controls = engine.controls.clone();
        engine.fights.host().is_held =
            Some(Rc::new(move |code| controls.borrow_mut().is_code_held(code)));
        engine
    }

    /// Registers the functions for shots: both nh's and Danmakufu's.
    pub fn register_shots(&self, vm: &mut Vm) {
        nh_shots::register(vm, self.shots());
        field_place::register(vm, self.shots(), &self.controls);
        nh_danmakufu::register(vm, &self.fights);
    }

    /// Makes every call of a GL function an error that gives `reason`.
    pub fn withhold_gl(vm: &mut Vm, reason: &str) {
        withhold(vm, reason, nh_gl::owns);
    }

    /// Makes every call of a function for shots an error that gives `reason`, until
    /// [`Self::register_shots`] is called again.
    pub fn withhold_shots(vm: &mut Vm, reason: &str) {
        withhold(vm, reason, nh_shots::owns);
        for function in danmakufu::functions(vm).1 {
            vm.withhold(function.name(), reason);
        }
    }

    /// The shots of all scripts.
    pub fn shots(&self) -> &Shots {
        self.fights.shots()
    }

    /// The fights of all Danmakufu scripts, through which a host moves the shots on.
    pub fn fights(&self) -> &Fights {
        &self.fights
    }

    /// The input that all scripts see, for the host to fill.
    pub fn input(&self) -> RefMut<'_, Input> {
        RefMut::map(self.controls.borrow_mut(), |controls| &mut controls.input)
    }

    /// The keys that scripts have asked about.
    pub fn interests(&self) -> RefMut<'_, Interests> {
        RefMut::map(self.controls.borrow_mut(), |controls| &mut controls.interests)
    }

    /// The state of a script that starts now, and so has missed what was typed before.
    pub fn new_script(&self) -> ScriptIo {
        ScriptIo { cursor: self.input().cursor_at_end(), ..ScriptIo::default() }
    }

    /// The state of a script that starts now with the images and GL objects that it was saved with.
    pub fn restored_script(&self, saved: &SavedIo, limits: &Limits) -> Result<ScriptIo, Error> {
        saved.restore(self.input().cursor_at_end(), limits)
    }

    /// Swaps `io` with the state that the engine functions act on. A host calls this before it runs
    /// a script, and again afterwards.
    pub fn exchange(&self, io: &mut ScriptIo) {
        swap(&mut *self.gl.canvas.borrow_mut(), &mut io.canvas);
        swap(&mut *self.gl.context.borrow_mut(), &mut io.gl);
        swap(&mut *self.sounds.borrow_mut(), &mut io.sounds);
        swap(&mut self.controls.borrow_mut().cursor, &mut io.cursor);
    }
}

/// Withholds every host function whose name `is_meant` accepts.
fn withhold(vm: &mut Vm, reason: &str, is_meant: fn(&str) -> bool) {
    for name in vm.compiler().host_functions().map(Signature::name).filter(|name| is_meant(name)) {
        vm.withhold(name, reason);
    }
}
