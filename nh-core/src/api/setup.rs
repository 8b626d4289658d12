//! Sets up a VM with the functions, constants and limits that the host gives its scripts. Scripts
//! can reach nothing of the host's but these.

use std::sync::Arc;

use nh_compiler::catalogue::Family;
use nh_compiler::environment::{Environment, HostId};

use super::{Constant, HostFn};
use crate::vm::{Fault, HostBody, HostFunction, Languages, Mod, ModId, Seeding};
use crate::{Compiler, Error, Limits, ScriptId, Signature, Vm, danmakufu, stdlib};

static LANGUAGES: Languages = Languages {
    bodies: stdlib::in_catalogue_order(&[
        (Family::Nh, stdlib::BODIES),
        (Family::Danmakufu, danmakufu::BODIES),
    ]),
    guest: &danmakufu::DanmakufuRules,
};

impl Vm {
    /// A VM with the built-in functions and the default [`Limits`].
    pub fn new() -> Self {
        Self::with_languages(LANGUAGES)
    }

    pub(crate) fn environment_mut(&mut self) -> &mut Environment {
        Arc::make_mut(&mut self.environment)
    }

    /// A compiler for this VM's scripts. Register functions and set limits first.
    pub fn compiler(&self) -> Compiler {
        Compiler(self.environment.clone())
    }

    /// The limits in force.
    pub fn limits(&self) -> &Limits {
        &self.environment.limits
    }

    /// Replaces the limits. Budgets for a frame change at the next one.
    pub fn set_limits(&mut self, limits: Limits) -> &mut Self {
        self.environment_mut().limits = limits.clone();
        if self.host.configured == ModId::NONE {
            self.host.limits = limits;
        }
        self
    }

    /// Lets scripts call `function`. It replaces any function of the same name, even a built-in,
    /// and a script's own names come before it.
    ///
    /// ```
    /// # use nh_core::{Signature, Vm};
    /// let mut vm = Vm::new();
    /// vm.register("double", |n: i64| n * 2);
    /// vm.register(
    ///     Signature::new("parse").with_params(["text"]).with_doc("Reads an int."),
    ///     |text: String| text.parse::<i64>(),
    /// );
    /// let script = vm.load_source("demo.nh", r#"#answer() => /double/(/parse/"21")."#)?;
    /// assert_eq!(vm.call::<i64>(script, "answer", ())?, 42);
    /// # Ok::<(), nh_core::Error>(())
    /// ```
    pub fn register<Params>(
        &mut self,
        signature: impl Into<Signature>,
        function: impl HostFn<Params>,
    ) -> &mut Self {
        let native = function.into_native();
        self.install(signature.into().with_arity(native.arity), native.body);
        self
    }

    /// Adds a host function, or replaces the one that it redeclares.
    pub(crate) fn install(&mut self, signature: Signature, body: HostBody) -> HostId {
        self.environment_mut().declare(signature.clone());
        let host = &mut self.host;
        let (key, next) = (host.qualified(host.configured, signature.name()), host.functions.len());
        let id = *host.function_ids.entry(key.clone()).or_insert(HostId(next as u32));
        let function = HostFunction { key, signature, body };
        match host.functions.get_mut(id.0 as usize) {
            Some(earlier) => *earlier = function,
            None => host.functions.push(function),
        }
        id
    }

    /// A compiler for the scripts of one mod.
    pub(crate) fn compiler_for(&self, id: ModId) -> Compiler {
        self.host
            .find_mod(id)
            .map_or_else(|| self.compiler(), |it| Compiler(it.environment.clone()))
    }

    /// Takes back a registered function. Scripts that name it still compile, but calling it is an
    /// error that gives `reason`.
    pub fn withhold(&mut self, name: &str, reason: impl Into<String>) -> &mut Self {
        let Some(id) = self.environment.function(name) else { return self };
        let (message, reason) = (format!("`{name}` is not available here"), reason.into());
        let signature = self.environment.functions[id.0 as usize].clone();
        self.install(signature, Box::new(move |_, _| Err(Fault::new(&message, &reason))));
        self
    }

    /// Lends `context` to host functions for as long as `run` lasts. They borrow it with
    /// [`Caller::context`](crate::Caller::context).
    ///
    /// ```
    /// # use nh_core::{Caller, Error, Vm};
    /// struct Score(i64);
    ///
    /// let mut vm = Vm::new();
    /// vm.register("add_score", |caller: &mut Caller, points: i64| {
    ///     caller.context::<Score>().map(|score| score.0 += points)
    /// });
    /// let script = vm.load_source("demo.nh", "#win() => /add_score/5.")?;
    /// let mut score = Score(0);
    /// vm.with_context(&mut score, |vm| vm.call::<()>(script, "win", ()))?;
    /// assert_eq!(score.0, 5);
    /// # Ok::<(), Error>(())
    /// ```
    pub fn with_context<C: 'static, T>(
        &mut self,
        context: &mut C,
        run: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.host.lent.share().lend(context, || run(self))
    }

    /// Gives scripts compiled from now on a constant.
    pub fn define_constant(&mut self, name: &str, value: impl Constant) -> &mut Self {
        self.environment_mut().constants.insert(name.into(), value.fold().0);
        self
    }

    /// Sets where printed lines go. Until this is called, they are dropped.
    ///
    /// A line is the script's own text: pass it through [`escape_controls`](crate::escape_controls)
    /// before it goes into a log.
    pub fn on_print(&mut self, sink: impl FnMut(ScriptId, &str) + 'static) -> &mut Self {
        let sink = std::cell::RefCell::new(sink);
        self.host.print = Box::new(move |script, line| sink.borrow_mut()(script, line));
        self
    }

    /// Sets the clock that `time_now` reads, in milliseconds. Without one, each tick counts as 1/60
    /// second.
    pub fn set_clock(&mut self, milliseconds: impl Fn() -> i64 + 'static) -> &mut Self {
        self.host.clock = Some(Box::new(milliseconds));
        self
    }

    /// Sets the seed from which each script after the first gets its random numbers, and on which
    /// `rng_randomize` draws. The first script starts as it would with no seed; to seed that one
    /// too, use [`Vm::seed_all`].
    pub fn set_seed(&mut self, seed: u64) -> &mut Self {
        self.host.seeding = Seeding { seed, is_chosen: true, covers_first: false, luck: None };
        self
    }

    /// Sets the seed for every script that is loaded from now on, and for `rng_randomize`. The same
    /// seed gives the same game.
    pub fn seed_all(&mut self, seed: u64) -> &mut Self {
        self.host.seeding = Seeding { seed, is_chosen: true, covers_first: true, luck: None };
        self
    }

    /// Sets the letters that difficulty switches may use, in place of `ENHLXPOZ`. If the present
    /// level is not among them, it becomes the first.
    pub fn set_difficulty_letters(&mut self, letters: &str) -> &mut Self {
        self.environment_mut().difficulty_letters = letters.to_owned();
        for Mod { environment, .. } in &mut self.host.mods {
            Arc::make_mut(environment).difficulty_letters = letters.to_owned();
        }
        self.host.difficulty_letters = letters.to_owned();
        let level = &mut self.host.difficulty;
        *level = letters.chars().next().filter(|_| !letters.contains(*level)).unwrap_or(*level);
        self
    }

    /// Sets the level that difficulty switches test. It starts as `N`.
    pub fn set_difficulty(&mut self, level: char) -> Result<(), Error> {
        let letters = &self.environment.difficulty_letters;
        if !letters.contains(level) {
            let error = Error::request(format!("`{level}` is not a difficulty letter"));
            return Err(error.with_help(format!("the letters are {letters}")));
        }
        self.host.difficulty = level;
        Ok(())
    }
}
