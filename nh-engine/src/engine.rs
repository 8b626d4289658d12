//! Joins the engine functions to a VM, and to whichever script is running.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use nh_core::raw::{damaged, is_default};
use nh_core::{Error, Limits, Program, Reload, Signature, Vm};
use nh_danmaku::Shots;
use serde::{Deserialize, Serialize};

use crate::canvas::Canvas;
use crate::gl::{Gl, SavedGl};
use crate::input::{Input, InputCursor};
use crate::{canvas_functions, gl, input_functions};

/// What belongs to one script: its picture, and how much of the input it has consumed.
#[derive(Debug, Default)]
pub struct ScriptIo {
    /// What it has painted.
    pub canvas: Canvas,
    pub(crate) cursor: InputCursor,
    /// Made at its first GL call.
    pub(crate) gl: Option<Box<Gl>>,
}

/// What of a [`ScriptIo`] lasts from frame to frame. Every later release must read it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SavedIo {
    #[serde(default, skip_serializing_if = "is_default")]
    images: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    gl: Option<Box<SavedGl>>,
}

impl ScriptIo {
    /// Its images and its GL objects.
    pub fn save(&self) -> SavedIo {
        SavedIo {
            images: self.canvas.images().to_vec(),
            gl: self.gl.as_deref().map(SavedGl::of).map(Box::new),
        }
    }

    /// Gives edited shaders their new text, and a warning for each that the edit breaks.
    pub fn follow_reload(&mut self, reload: &Reload, script: &Program) -> Vec<Error> {
        self.gl.as_mut().map_or_else(Vec::new, |gl| gl.follow_reload(reload, script))
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) input: Input,
    pub(crate) script: ScriptIo,
}

/// The engine functions of one VM.
#[derive(Clone, Default)]
pub struct Engine {
    state: Rc<RefCell<State>>,
    shots: Shots,
}

impl Engine {
    /// Registers every engine function and constant with `vm`.
    pub fn install(vm: &mut Vm) -> Self {
        let engine = Self::default();
        canvas_functions::register(vm, &engine);
        input_functions::register(vm, &engine);
        gl::register(vm, &engine);
        crate::ecs::register(vm);
        engine.shots.register(vm);
        engine
    }

    /// Makes every call of a GL function an error that gives `reason`.
    pub fn withhold_gl(vm: &mut Vm, reason: &str) {
        withhold(vm, reason, |name| name.starts_with("gl_") || name.starts_with("buf_"));
    }

    /// Likewise for the functions of shots, until they are registered again.
    pub fn withhold_shots(vm: &mut Vm, reason: &str) {
        withhold(vm, reason, Shots::owns);
        for function in nh_core::raw::danmakufu_functions(vm).1 {
            vm.withhold(function.name(), reason);
        }
    }

    /// The shots of all scripts.
    pub fn shots(&self) -> &Shots {
        &self.shots
    }

    /// The input that all scripts see, for the host to fill.
    pub fn input(&self) -> RefMut<'_, Input> {
        RefMut::map(self.state(), |state| &mut state.input)
    }

    /// The state of a script that starts now, and so has missed what was typed before.
    pub fn new_script(&self) -> ScriptIo {
        ScriptIo { canvas: Canvas::default(), cursor: self.input().cursor_at_end(), gl: None }
    }

    /// Likewise, with the images and GL objects that it had when it was saved.
    pub fn restored_script(&self, saved: &SavedIo, limits: &Limits) -> Result<ScriptIo, Error> {
        let mut io = self.new_script();
        for path in &saved.images {
            io.canvas.image(path).map_err(|error| damaged(error.message()))?;
        }
        let gl = saved.gl.as_ref().map(|gl| gl.restore(limits.gpu_bytes, io.canvas.images().len()));
        io.gl = gl.transpose()?.map(Box::new);
        Ok(io)
    }

    /// Swaps `io` with the state that the engine functions act on. A host does this before and after
    /// it runs a script.
    pub fn exchange(&self, io: &mut ScriptIo) {
        std::mem::swap(&mut self.state().script, io);
    }

    pub(crate) fn state(&self) -> RefMut<'_, State> {
        self.state.borrow_mut()
    }
}

fn withhold(vm: &mut Vm, reason: &str, is_meant: fn(&str) -> bool) {
    for name in vm.compiler().host_functions().map(Signature::name).filter(|name| is_meant(name)) {
        vm.withhold(name, reason);
    }
}

/// Declares engine functions: `"doc" fn name(param: Type, …) |state| body;`.
macro_rules! functions {
    ($vm:ident, $engine:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$state:pat_param| $body:expr;)*) => {$(
        let engine = $engine.clone();
        let signature = nh_core::raw::signature(stringify!($name), &[$(stringify!($param)),*], $doc);
        $vm.register(signature, move |$($param: $type),*| {
            let $state = &mut *engine.state();
            $body
        });
    )*};
}

pub(crate) use functions;
