//! Everything in which the VM treats Danmakufu script differently from nh.

use compact_str::{CompactString, ToCompactString, format_compact};
use nh_compiler::language::{Arithmetic, Comparison, Language};
use nh_compiler::language::{EventBlock, TOP_LEVEL};

use super::{arrays, lifecycle, operators, sequence, text};
use crate::heap::{Array, Str, Value, View};
use crate::vm::{Context, Outcome, Phase, Punctuation, Rules, Vm, access};
use crate::vm::{HostCalls, ScriptState};
use crate::{Error, ScriptId};

/// The [`Rules`] of every dialect.
pub(crate) struct DanmakufuRules;

impl Rules for DanmakufuRules {
    fn arithmetic<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        op: Arithmetic,
        a: Value<'gc>,
        b: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        operators::arithmetic(context, op, a, b)
    }

    fn negate<'gc>(&self, value: Value<'gc>) -> Outcome<Value<'gc>> {
        operators::negate(value)
    }

    fn holds<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        test: Comparison,
        a: Value<'gc>,
        b: Value<'gc>,
    ) -> Outcome<bool> {
        operators::holds(context, test, a, b)
    }

    fn get_field<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        name: Str<'gc>,
        _: bool,
    ) -> Outcome<Value<'gc>> {
        sequence::get_field(context, object, name)
    }

    fn set_field<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        name: Str<'gc>,
        value: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        sequence::check_has_fields(object, name)?;
        access::set_field(context, object, name, value)
    }

    fn get_index<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        index: Value<'gc>,
        _: bool,
    ) -> Outcome<Value<'gc>> {
        sequence::get_index(context, object, index)
    }

    fn set_index<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        index: Value<'gc>,
        value: Value<'gc>,
    ) -> Outcome<()> {
        sequence::set_index(context, object, index, value)
    }

    fn slice<'gc>(
        &self,
        context: &mut Context<'_, 'gc>,
        object: Value<'gc>,
        start: Value<'gc>,
        end: Value<'gc>,
    ) -> Outcome<Value<'gc>> {
        let slice = sequence::slice(context, object, start, end)?;
        // The slice is a new array of the same elements, so it shares them.
        slice
            .as_array()
            .into_iter()
            .flat_map(Array::iter)
            .for_each(|item| arrays::share(context, item));
        Ok(slice)
    }

    fn type_word(&self, described: String) -> String {
        match described.as_str() {
            "a float" | "an int" => "a real".to_owned(),
            _ => described,
        }
    }

    fn reword(&self, error: Error) -> Error {
        lifecycle::reword(error)
    }

    fn pause_statement(&self) -> &'static str {
        "yield;"
    }

    fn endless_loop_help(&self) -> &'static str {
        "a loop that never ends must be in a task, and have `yield;` in it"
    }

    fn starts_random_at_one(&self) -> bool {
        false
    }

    fn leaf_text(&self, language: Language, value: Value<'_>) -> Option<CompactString> {
        match value.view() {
            View::Int(whole) if language == Language::Ph3sx => Some(whole.to_compact_string()),
            View::Int(_) | View::Float(_) => Some(text::real_text(value.as_f64()?, language)),
            View::Char(c) => Some(c.to_compact_string()),
            View::Closure(closure) => {
                Some(format_compact!("<function {}>", closure.code().chunk.signature.name()))
            }
            _ => None,
        }
    }

    fn punctuation(&self) -> Punctuation {
        Punctuation { between_elements: ",", after_key: " = ", quotes_strings: false }
    }

    fn has_ring(&self) -> bool {
        true
    }

    fn has_common_data(&self) -> bool {
        true
    }

    fn open(&self, vm: &mut Vm, script: ScriptId) -> Option<Result<(), Error>> {
        Some(lifecycle::begin(vm, script))
    }

    fn set_up_functions(&self) -> Vec<&'static str> {
        vec![TOP_LEVEL, EventBlock::Loading.name(), EventBlock::Initialize.name()]
    }

    fn has_finished(&self, state: &ScriptState, name: &str) -> bool {
        state.progress.is_some_and(|progress| lifecycle::has_finished(progress.phase, name))
    }

    fn host_calls(&self, name: &str, _: bool) -> HostCalls {
        if self.set_up_functions().contains(&name) {
            HostCalls::Once
        } else if EventBlock::ALL.map(EventBlock::name).contains(&name) {
            HostCalls::Again
        } else {
            HostCalls::Never
        }
    }

    fn is_asked_once(&self, condition: &str) -> bool {
        condition.contains("EV_REQUEST_")
    }

    fn copies_arrays(&self) -> bool {
        true
    }

    fn tick(&self, vm: &mut Vm, script: ScriptId) {
        if vm.prepare(script).is_ok()
            && vm.read(|world| world.runners[&script].state.part_of.is_none())
        {
            match vm.host.scene.clone() {
                Some(scene) => scene.tick(vm, script),
                None => lifecycle::tick(vm, script),
            }
        }
    }

    fn has_blocks_to_run(&self, vm: &Vm, script: ScriptId) -> Option<bool> {
        let own =
            lifecycle::has_blocks_to_run(lifecycle::progress(vm, script)?, &vm.program(script)?)?;
        vm.read(|world| world.parts_of(script)).into_iter().try_fold(own, |runs, part| {
            let now = lifecycle::progress(vm, part).filter(|now| !now.has_stalled)?;
            let has_work = vm.task_count(part) > 0
                || lifecycle::has_blocks_to_run(now, &vm.program(part)?) == Some(true);
            Some(runs || now.phase != Phase::Waiting && has_work)
        })
    }
}
