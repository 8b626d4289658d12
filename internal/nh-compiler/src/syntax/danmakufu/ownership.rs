//! Finds, before parsing, what a ph3 script does with its arrays, so that few are copied.
//!
//! An array is a value, but a variable that alone holds its array may change it in place. So each
//! read of such a *watched* variable normally notes that the array is shared. The note can be left
//! off while the array is only lent: to a routine or to an index that neither waits nor changes it.
//!
//! All this goes by names, whatever their scopes, and errs on the side of sharing.

use std::collections::{HashMap, HashSet};
use std::hash::BuildHasher;
use std::ops::Range;

use super::Pasted;
use super::routine::RESULT;
use super::token::{Kind, Operator, Word};
use crate::catalogue::Family;
use crate::environment::{Environment, HostId};
use crate::signature::HostKind;

/// A set of names that some code may change in place. Each name is one bit, and may share it.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Edits(u128);

impl Edits {
    /// While code waits, other tasks may change anything.
    const ALL: Self = Self(u128::MAX);

    fn of(name: &str) -> Self {
        let hash = foldhash::fast::FixedState::with_seed(0).hash_one(name);
        Self(1 << (hash % u64::from(u128::BITS)))
    }

    fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn spares(self, name: &str) -> bool {
        self.0 & Self::of(name).0 == 0
    }
}

#[derive(Default)]
struct Routine<'a> {
    /// What the routine may change outside itself.
    edits: Edits,
    /// What it changes of its own locals, one of which may be a parameter declared again.
    own_edits: Edits,
    callers: Vec<&'a str>,
    /// The names of the parameters, for each routine of this name.
    params: Vec<Vec<&'a str>>,
}

#[derive(Default)]
pub(super) struct Ownership<'a> {
    watched: HashSet<&'a str>,
    routines: HashMap<&'a str, Routine<'a>>,
}

impl<'a> Ownership<'a> {
    pub(super) fn of_ph3(script: &'a Pasted, environment: &Environment) -> Self {
        let mut this = Self::default();
        this.watched
            .extend(names(script).filter(|&at| is_edited(script, at)).map(|at| script.text(at)));
        if !this.watched.is_empty() {
            this.find_edits(script, environment);
            this.watch_borrowers(script);
        }
        this
    }

    pub(super) fn is_watched(&self, name: &str) -> bool {
        self.watched.contains(name)
    }

    /// What working out these tokens may change in place.
    pub(super) fn edits_in(
        &self,
        script: &Pasted,
        environment: &Environment,
        tokens: Range<usize>,
    ) -> Edits {
        let edits = tokens.filter(|&at| script.kind(at) == Kind::Name).map(|at| {
            let routine = self.routines.get(script.text(at)).map(|routine| routine.edits);
            routine.unwrap_or_default().and(native_edits(environment, script.text(at)))
        });
        edits.fold(Edits::default(), Edits::and)
    }

    /// Whether an array can be lent to the routine as its argument `position`: the parameter is
    /// watched, and so notes any sharing itself, and is never changed.
    pub(super) fn borrows(&self, routine: &str, position: usize) -> bool {
        self.routines.get(routine).is_some_and(|routine| {
            let is_safe = |name: &&str| {
                self.is_watched(name) && routine.edits.and(routine.own_edits).spares(name)
            };
            routine.params.iter().all(|params| params.get(position).is_some_and(is_safe))
        })
    }

    /// Finds what each routine changes, by itself or through those that it calls.
    fn find_edits(&mut self, script: &'a Pasted, environment: &Environment) {
        for at in names(script).filter(|&at| declares_routine(script, at)) {
            // The name may follow a word such as `let` or `real`.
            let is_name =
                |&at: &usize| script.kind(at) == Kind::Name && script.kind(at + 1) != Kind::Name;
            let params = arguments(script, at).filter_map(|item| item.take(2).find(is_name));
            let routine = self.routines.entry(script.text(at)).or_default();
            routine.params.push(params.map(|at| script.text(at)).collect());
            // The cost of a call must not grow with the number of routines that share its name.
            if routine.params.len() > 16 || script.kind(body_of(script, at)) != Kind::LeftBrace {
                (routine.edits, routine.params) = (Edits::ALL, vec![Vec::new()]);
            }
        }
        self.find_direct_edits(script, environment);
        let mut changed: Vec<_> = self.routines.keys().copied().collect();
        while let Some(name) = changed.pop() {
            let (edits, callers) = (self.routines[name].edits, self.routines[name].callers.clone());
            for caller in callers {
                if let Some(routine) =
                    self.routines.get_mut(caller).filter(|it| it.edits.and(edits) != it.edits)
                {
                    routine.edits = routine.edits.and(edits);
                    changed.push(caller);
                }
            }
        }
    }

    /// Goes through each routine's own tokens, for what they change and what they call.
    fn find_direct_edits(&mut self, script: &'a Pasted, environment: &Environment) {
        // The open routines, each with its last token, and the last token at which each of its
        // locals is in scope.
        let mut open: Vec<(&str, usize, HashMap<&str, usize>)> = Vec::new();
        let mut block_ends = Vec::new();
        for at in 0..script.tokens.len() {
            while open.pop_if(|(_, end, _)| *end < at).is_some() {}
            while block_ends.pop_if(|end| *end < at).is_some() {}
            let (text, kind) = (script.text(at), script.kind(at));
            block_ends.extend((kind == Kind::LeftBrace).then(|| script.closers[at]));
            if let Some((current, _, locals)) = open.last_mut() {
                if declares_variable(script, at) {
                    let end = locals.entry(text).or_default();
                    *end = block_ends.last().map_or(at, |&block| block.max(*end));
                }
                let is_local = locals.get(text).is_some_and(|&end| at <= end);
                let (edits, own_edits) = match kind {
                    Kind::Word(Word::Yield) => (Edits::ALL, Edits::default()),
                    Kind::Name if !is_edited(script, at) => {
                        (native_edits(environment, text), Edits::default())
                    }
                    Kind::Name if is_local => (Edits::default(), Edits::of(text)),
                    Kind::Name => (Edits::of(text), Edits::default()),
                    _ => continue,
                };
                self.routines.entry(current).and_modify(|it| {
                    (it.edits, it.own_edits) = (it.edits.and(edits), it.own_edits.and(own_edits))
                });
                self.routines.get_mut(text).into_iter().for_each(|it| it.callers.push(current));
            }
            if kind == Kind::Name && declares_routine(script, at) {
                let end = script.after(body_of(script, at)) - 1;
                let has_result = script.kind(at - 1) == Kind::Word(Word::Function);
                open.push((text, end, has_result.then_some((RESULT, end)).into_iter().collect()));
            }
        }
    }

    /// Watches the parameters that may be lent a watched array. An element of one is more often a
    /// number, so its parameter counts only if that name is indexed or measured somewhere.
    fn watch_borrowers(&mut self, script: &'a Pasted) {
        let is_used_as_array = |&at: &usize| {
            script.kind(at + 1) == Kind::LeftBracket
                || script.text(at.saturating_sub(2)) == "length"
        };
        let arrays: HashSet<_> =
            names(script).filter(is_used_as_array).map(|at| script.text(at)).collect();
        let mut lent_to: HashMap<&str, Vec<&str>> = HashMap::new();
        for at in names(script).filter(|&at| !declares_routine(script, at)) {
            let Some(routine) =
                self.routines.get(script.text(at)).filter(|it| it.edits != Edits::ALL)
            else {
                continue;
            };
            for (position, item) in arguments(script, at)
                .enumerate()
                .filter(|(_, item)| after_indexes(script, item.start) == item.end)
            {
                let params =
                    routine.params.iter().filter_map(|params| params.get(position).copied());
                lent_to
                    .entry(script.text(item.start))
                    .or_default()
                    .extend(params.filter(|name| item.len() == 1 || arrays.contains(name)));
            }
        }
        let mut pending: Vec<_> = self.watched.iter().copied().collect();
        while let Some(name) = pending.pop() {
            pending.extend(
                lent_to
                    .remove(name)
                    .into_iter()
                    .flatten()
                    .filter(|param| self.watched.insert(param)),
            );
        }
    }
}

/// How the names start of the engine's functions that run a script's blocks.
const CALLING_BACK: [&str; 6] =
    ["NotifyEvent", "LoadScript", "Start", "ObjEnemyBossScene_", "CallSpell", "KillPlayer"];

/// What a built-in or a host's function of this name may change. The game's own functions may wait
/// or call back into the script.
fn native_edits(environment: &Environment, name: &str) -> Edits {
    let is_games = |id: HostId| environment.functions[id.0 as usize].kind != HostKind::Danmakufu;
    let waits = name == "invoke"
        || CALLING_BACK.iter().any(|start| name.starts_with(start))
        || Family::Danmakufu.find(name).is_some_and(|id| id.control().is_some());
    if waits || environment.function(name).is_some_and(is_games) {
        Edits::ALL
    } else {
        Edits::default()
    }
}

fn names(script: &Pasted) -> impl Iterator<Item = usize> {
    (0..script.tokens.len()).filter(|&at| script.kind(at) == Kind::Name)
}

pub(super) fn declares_routine(script: &Pasted, name: usize) -> bool {
    name > 0
        && (matches!(script.kind(name - 1), Kind::Word(Word::Function | Word::Sub | Word::Task))
            || script.text(name - 1) == "func")
}

/// Whether a `let` or a `var` that starts a statement of a block declares this name.
fn declares_variable(script: &Pasted, name: usize) -> bool {
    name > 1
        && script.kind(name - 1) == Kind::Word(Word::Let)
        && matches!(script.kind(name - 2), Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace)
}

/// The token after a routine's name and parameters.
fn body_of(script: &Pasted, name: usize) -> usize {
    if script.kind(name + 1) == Kind::LeftParen { script.after(name + 1) } else { name + 1 }
}

/// The tokens of each item in the parentheses after a name.
pub(super) fn arguments(script: &Pasted, name: usize) -> impl Iterator<Item = Range<usize>> {
    let end =
        if script.kind(name + 1) == Kind::LeftParen { script.closers[name + 1] } else { name };
    let mut at = name + 2;
    std::iter::from_fn(move || {
        let start = (at < end).then_some(at)?;
        while at < end && script.kind(at) != Kind::Comma {
            at = script.after(at);
        }
        at += 1;
        Some(start..(at - 1).min(end))
    })
}

/// The token after a name and any indexes on it.
fn after_indexes(script: &Pasted, name: usize) -> usize {
    let mut end = name + 1;
    while script.kind(end) == Kind::LeftBracket {
        end = script.after(end);
    }
    end
}

/// Whether a statement starts at this name that may change its array in place.
fn is_edited(script: &Pasted, name: usize) -> bool {
    let sign = after_indexes(script, name);
    let value = || {
        (sign + 1..).take_while(|&at| {
            !matches!(script.kind(at), Kind::Semicolon | Kind::RightBrace | Kind::End)
                && !script.kind(at).assigns()
        })
    };
    let rebuilds = |at| {
        matches!(script.kind(at), Kind::Operator(Operator::Tilde) | Kind::DotDot)
            || matches!(script.text(at), "append" | "erase" | "slice" | "concatenate")
    };
    match script.kind(sign) {
        kind if sign > name + 1 => kind.assigns(),
        Kind::AssignWith(operator) => operator == Operator::Tilde,
        Kind::Assign => {
            value().any(rebuilds) && value().any(|at| script.text(at) == script.text(name))
        }
        _ => false,
    }
}
