//! Tests of the VM through its Rust API, for what a script case cannot say.

mod collector;
mod danmakufu;
mod data_files;
mod diagnostics;
mod embedding;
mod excesses;
mod files;
mod growth;
mod hosting;
mod isolation;
mod large;
mod models;
mod properties;
mod random_programs;
mod reload_code;
mod reload_edits;
mod reload_frames;
mod reload_globals;
mod reload_tasks;
mod seeds;
mod session;
mod small_stack;
mod snapshots;

use std::cell::RefCell;
use std::rc::Rc;

use nh_core::{Error, Printed, Program, Reload, ScriptId, Vm};

/// A VM with one script, whose printed lines are kept.
struct Game {
    vm: Vm,
    script: ScriptId,
    file: &'static str,
    printed: Rc<RefCell<Vec<String>>>,
}

impl Game {
    /// Loads `source`, and starts its `main` if it has one.
    fn new(source: &str) -> Self {
        Self::in_vm(Vm::new(), source)
    }

    fn in_vm(vm: Vm, source: &str) -> Self {
        Self::of_file(vm, "main.nh", source)
    }

    fn of_file(mut vm: Vm, file: &'static str, source: &str) -> Self {
        let printed = Rc::new(RefCell::new(Vec::new()));
        let sink = printed.clone();
        vm.on_print(move |_, line| sink.borrow_mut().push(line.to_owned()));
        let script = vm.load_source(file, source).unwrap();
        if vm.program(script).unwrap().has_function("main") {
            vm.start(script, "main", ()).unwrap();
        }
        Self { vm, script, file, printed }
    }

    fn try_edit(&mut self, source: &str) -> Result<Reload, Error> {
        let program = self.vm.compiler().compile(self.file, source)?;
        self.vm.reload(self.script, &program)
    }

    fn edit(&mut self, source: &str) -> Reload {
        self.try_edit(source).unwrap()
    }

    /// Runs `count` ticks, and gives what has been printed since this was last called.
    fn ticks(&mut self, count: usize) -> String {
        for _ in 0..count {
            let errors = self.vm.tick();
            assert!(errors.is_empty(), "{errors:?}");
        }
        self.printed.take().join(" ")
    }

    fn call(&mut self, function: &str) -> String {
        self.vm.call::<Printed>(self.script, function, ()).unwrap().to_string()
    }

    fn global(&mut self, name: &str) -> String {
        self.vm.global::<Printed>(self.script, name).unwrap().to_string()
    }
}

/// Compiles the first of `files`, which may use the others.
fn compile(vm: &Vm, files: &[(&str, &str)]) -> Result<Program, Error> {
    let mut sources = vm.compiler().sources(files[0].0);
    while let Some(path) = sources.wanted() {
        match files.iter().find(|file| file.0 == path) {
            Some((_, text)) => sources.supply(text.as_bytes()),
            None => sources.refuse("no such file"),
        }
    }
    vm.compiler().compile_sources(sources)
}

fn settled_heap(vm: &mut Vm) -> usize {
    vm.collect_garbage();
    vm.heap_bytes()
}
