//! Joins the engine functions to a VM, and to whichever script is running.

use std::cell::{RefCell, RefMut};
use std::rc::Rc;

use nh_core::{Signature, Vm};

use crate::canvas::Canvas;
use crate::input::{Input, InputCursor};
use crate::{canvas_functions, input_functions};

/// What belongs to one script: its picture, and how much of the input it has consumed.
#[derive(Debug, Default)]
pub struct ScriptIo {
    /// What it has painted.
    pub canvas: Canvas,
    pub(crate) cursor: InputCursor,
}

#[derive(Default)]
pub(crate) struct State {
    pub(crate) input: Input,
    pub(crate) script: ScriptIo,
}

/// The engine functions of one VM.
#[derive(Clone, Default)]
pub struct Engine(Rc<RefCell<State>>);

impl Engine {
    /// Registers every engine function and constant with `vm`.
    pub fn install(vm: &mut Vm) -> Self {
        let engine = Self::default();
        canvas_functions::register(vm, &engine);
        input_functions::register(vm, &engine);
        engine
    }

    /// The input that all scripts see, for the host to fill.
    pub fn input(&self) -> RefMut<'_, Input> {
        RefMut::map(self.state(), |state| &mut state.input)
    }

    /// The state of a script that starts now, and so has missed what was typed before.
    pub fn new_script(&self) -> ScriptIo {
        ScriptIo { canvas: Canvas::default(), cursor: self.input().cursor_at_end() }
    }

    /// Runs `script_code` with the engine functions acting on `io`.
    pub fn with_script<T>(&self, io: &mut ScriptIo, script_code: impl FnOnce() -> T) -> T {
        std::mem::swap(&mut self.state().script, io);
        let result = script_code();
        std::mem::swap(&mut self.state().script, io);
        result
    }

    pub(crate) fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }
}

/// Declares engine functions: `"doc" fn name(param: Type, …) |state| body;`.
macro_rules! functions {
    ($vm:ident, $engine:ident; $($doc:literal fn $name:ident($($param:ident: $type:ty),*) |$state:pat_param| $body:expr;)*) => {$(
        let engine = $engine.clone();
        let signature = crate::engine::signature(stringify!($name), &[$(stringify!($param)),*], $doc);
        $vm.register(signature, move |$($param: $type),*| {
            let $state = &mut *engine.state();
            $body
        });
    )*};
}

pub(crate) use functions;

pub(crate) fn signature(name: &str, params: &[&str], doc: &str) -> Signature {
    Signature::new(name).params(params.iter().copied()).doc(doc)
}
