//! Works out which of a script's code may still run.
//!
//! Code is *live* if the host will call it again, a waiting frame has yet to come to it, a value holds
//! it, or live code names it. This goes by the names in outlines, so it errs on the side of live.

use std::collections::{HashMap, HashSet};

use nh_compiler::bytecode::{Atom, Chunk, Declaration, Fill, LineId, LineKind, ProgramData};
use nh_compiler::language::Name;

use super::behind::{Position, loops_around};
use crate::heap::{Value, View};
use crate::vm::reach::all_of_script;
use crate::vm::{Activation, Context, HostCalls, Part, Tasks, take_apart};

pub(super) struct Liveness<'a> {
    program: &'a ProgramData,
    /// Each function, by the atom that mentions it.
    functions: HashMap<Atom, &'a Declaration>,
    /// The keys of the functions that may be called again.
    callable: HashSet<&'a Name>,
    /// The lines that waiting frames have yet to come to, by the key of their function.
    ahead: HashSet<(Name, LineId)>,
    /// The keys of the declarations of which some lambda may still run.
    has_live_lambda: HashSet<Name>,
    pending: Vec<Atom>,
}

impl<'a> Liveness<'a> {
    pub(super) fn new<'gc>(
        program: &'a ProgramData,
        context: &Context<'_, 'gc>,
        tasks: &Tasks<'_, 'gc>,
    ) -> Self {
        let functions = program.declarations.iter().filter(|it| program.function(it).is_some());
        let functions: HashMap<_, _> = functions.map(|it| (Atom::function(&it.key), it)).collect();
        let (callable, ahead, has_live_lambda, pending) = Default::default();
        let mut this = Self { program, functions, callable, ahead, has_live_lambda, pending };
        let rules = context.rules();
        let mentioned: HashSet<_> = program.declarations.iter().flat_map(|it| &it.reads).collect();
        for (name, id) in &program.exports {
            let is_still_to_come = rules.set_up_functions().contains(&name.as_str())
                && !rules.has_finished(context.state, name);
            if is_still_to_come
                || rules.host_calls(name, mentioned.contains(id)) == HostCalls::Again
            {
                this.pending.push(Atom::function(&program.declaration(*id).key));
            }
        }
        let mut seen = HashSet::new();
        for task in tasks.scheduler.tasks().into_iter().chain(tasks.failed.iter().copied()) {
            match &task.fiber(context.heap.mc).as_ref().map(take_apart).unwrap_or_default()[..] {
                [Part::Call { parts, .. }] => this.hold(context, parts[0]),
                stack => {
                    for part in stack {
                        if let Part::Frame(frame) = part
                            && seen
                                .insert((std::ptr::from_ref::<Chunk>(&frame.code.chunk), frame.op))
                        {
                            this.go_on_from(frame);
                        }
                    }
                }
            }
        }
        this.spread();
        this
    }

    /// Also counts what the script's values hold. That takes time in proportion to its data.
    pub(super) fn add_values<'gc>(&mut self, context: &Context<'_, 'gc>, tasks: &Tasks<'_, 'gc>) {
        all_of_script(context, tasks).into_iter().for_each(|value| self.hold(context, value));
        self.spread();
    }

    pub(super) fn is_callable(&self, function: &Declaration) -> bool {
        self.callable.contains(&function.key)
    }

    pub(super) fn is_ahead(&self, function: &Declaration, line: LineId) -> bool {
        self.ahead.contains(&(function.key.clone(), line))
    }

    pub(super) fn has_live_lambda(&self, owner: &Declaration) -> bool {
        self.has_live_lambda.contains(&owner.key)
    }

    fn hold<'gc>(&mut self, context: &Context<'_, 'gc>, value: Value<'gc>) {
        match value.view() {
            View::Function(script, slot) if script == context.stamp.script() => {
                self.pending
                    .push(Atom::function(context.module.layout.borrow().functions.key(slot.0)));
            }
            View::Closure(closure) => self.add_lambdas(&closure.code().chunk.owner),
            View::Generator(generator) => {
                self.pending.push(Atom::function(&generator.code().chunk.owner))
            }
            _ => {}
        }
    }

    /// Counts every lambda of a declaration as live.
    fn add_lambdas(&mut self, owner: &Name) {
        if self.has_live_lambda.insert(owner.clone()) {
            for lambda in self.program.by_key(owner).into_iter().flat_map(|it| &*it.lambdas) {
                let terms = &self.program.chunk(lambda.chunk).outline.terms;
                self.pending.extend(terms.iter().map(|term| term.atom));
            }
        }
    }

    fn go_on_from(&mut self, frame: &Activation<'_>) {
        let (chunk, Some(site)) = (&*frame.code.chunk, frame.site()) else { return };
        if chunk.is_lambda() {
            return self.add_lambdas(&chunk.owner);
        }
        let (outline, loops) =
            (&chunk.outline, loops_around(Position { code: &frame.code, site: &site }));
        let endless = loops.iter().rfind(|&&line| outline.line(line).is_endless);
        let has_run = |line: LineId| match endless.or(loops.first()) {
            Some(&first) => line < first,
            None => line < site.line || line == site.line && !frame.is_halted,
        };
        // A local that only names a constant follows it, and so does the end of a loop.
        let live = chunk.map.live(&site).into_iter();
        let renewed = live.filter(
            |slot| matches!(&slot.fill, Fill::Latest(ops) if chunk.constant(ops).is_some()),
        );
        let renewed: Vec<_> = renewed.map(|slot| slot.line).collect();
        for line in (0..outline.lines.len() as u32).map(LineId) {
            let is_deferred =
                || outline.path_to(line).iter().any(|&it| outline.line(it).kind == LineKind::Defer);
            if !has_run(line) || renewed.contains(&line) || is_deferred() {
                self.ahead.insert((chunk.owner.clone(), line));
                for term in outline.terms_of(line) {
                    self.pending.push(term.atom);
                    if term.atom == Atom::LAMBDA {
                        self.add_lambdas(&chunk.owner);
                    }
                }
            }
        }
    }

    fn spread(&mut self) {
        while let Some(atom) = self.pending.pop() {
            let function =
                self.functions.get(&atom).filter(|it| self.callable.insert(&it.key)).copied();
            if let Some((function, chunk)) =
                function.and_then(|it| Some((it, self.program.function(it)?)))
            {
                self.pending.extend(chunk.outline.terms.iter().map(|term| term.atom));
                self.add_lambdas(&function.key);
            }
        }
    }
}
