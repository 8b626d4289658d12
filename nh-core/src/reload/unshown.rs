//! Names the edits that did not show, because they are to code that has run and will not run again.
//! That is also so of a changed constant or global, at each line of such code that used it.

use std::collections::{HashMap, HashSet};

use nh_compiler::bytecode::{Atom, Declaration, DeclarationKind, LineId, LineKind, Op, SymbolId};

use super::edit::{Diff, Edit};
use super::liveness::Liveness;
use super::set_up::{LineOf, declares_global};
use super::{Caveat, CaveatKind, Reload};
use crate::ScriptId;
use crate::vm::{HostCalls, Rules, Vm};

/// Adds the caveats to `report`. The lines in `ran` have been run by the reload.
pub(super) fn name_all(
    vm: &mut Vm,
    script: ScriptId,
    edit: &Edit<'_>,
    ran: &HashSet<LineOf>,
    report: &mut Reload,
) {
    let is_constant = |name: &&String| {
        let mut named = edit.new.declarations.iter().filter(|it| it.name == name.as_str());
        named.any(|it| matches!(it.kind, DeclarationKind::Constant(_)))
    };
    let changed = report.replaced.iter().filter(is_constant).chain(&report.reset);
    let roots = changed.filter_map(|path| path.split("->").next());
    let changed = roots.map(|name| (Atom::variable(name), name.to_owned())).collect();
    let caveats = vm.enter(script, |context, tasks| {
        let rules = context.rules();
        let search = Search { edit, rules, ran, changed, started: started(edit, rules) };
        let mut liveness = Liveness::new(edit.new, context, tasks);
        if search.caveats(&liveness).is_empty() {
            return Vec::new();
        }
        liveness.add_values(context, tasks);
        search.caveats(&liveness)
    });
    report.caveats.extend(caveats);
}

/// The declarations that the initialisers, and the functions that the host calls once, lead to.
fn started(edit: &Edit<'_>, rules: &dyn Rules) -> HashSet<SymbolId> {
    let exports = edit.new.exports.iter();
    let once = exports.filter(|(name, _)| rules.host_calls(name, true) == HostCalls::Once);
    let mut pending: Vec<_> =
        once.map(|(_, &id)| id).chain(edit.new.initialisers.iter().copied()).collect();
    let mut found = HashSet::new();
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(&edit.new.declaration(id).reads);
        }
    }
    found
}

struct Search<'a> {
    edit: &'a Edit<'a>,
    rules: &'a dyn Rules,
    ran: &'a HashSet<LineOf>,
    /// The names of the constants and globals that the reload has given other values, by their atoms.
    changed: HashMap<Atom, String>,
    started: HashSet<SymbolId>,
}

impl Search<'_> {
    fn caveats(&self, liveness: &Liveness<'_>) -> Vec<Caveat> {
        let mut caveats = Vec::new();
        for (id, function) in self.edit.declarations() {
            let (Some([old, new]), &DeclarationKind::Function(chunk)) =
                (self.edit.versions(function), &function.kind)
            else {
                continue;
            };
            let is_spent = self.started.contains(&id) && !liveness.is_callable(function);
            if !is_spent && self.rules.host_calls(&function.name, true) != HostCalls::Again {
                continue;
            }
            let diff = Diff::new([old, new], &self.edit.renames);
            let has_run = |line: LineId| {
                !self.ran.contains(&(chunk, line))
                    && if is_spent {
                        !liveness.is_ahead(function, line)
                    } else {
                        self.is_asked_once(&diff, line)
                    }
            };
            let name = &function.name;
            let gone =
                diff.lines.removed().filter(|&was| !declares_global(self.edit.old, old, was));
            let last = LineId(new.outline.lines.len() as u32 - 1);
            for line in gone
                .map(|was| diff.lines.gap(was).start)
                .filter(|&at| at > last || !diff.lines.is_new(at))
            {
                if has_run(line.min(last)) {
                    let message = format!("`{name}` had already run what was taken out here");
                    caveats.push(Caveat::not_shown(&diff.locate(line.min(last)), message));
                }
            }
            let lines = diff
                .new_lines()
                .filter(|&line| has_run(line) && !declares_global(self.edit.new, new, line));
            caveats.extend(lines.filter_map(|line| self.caveat(liveness, function, &diff, line)));
        }
        caveats
    }

    /// What there is to say of a line that has run for the last time.
    fn caveat(
        &self,
        liveness: &Liveness<'_>,
        function: &Declaration,
        diff: &Diff<'_>,
        line: LineId,
    ) -> Option<Caveat> {
        let (name, outline) = (&function.name, &diff.new.outline);
        let (terms, own) = (outline.terms_of(line), outline.line(line));
        let is_simple = own.end.0 == line.0 + 1;
        if let Some(global) =
            diff.new.ops_in(&own.ops).iter().filter(|_| is_simple).find_map(|op| self.newly_set(op))
        {
            let message =
                format!("`{global}` lacks its value, since `{name}` sets it and has already run");
            return Some(Caveat::new(CaveatKind::MayBeWrong, &diff.locate(line), message));
        }
        let has_edited_lambda = terms.iter().filter(|term| term.atom == Atom::LAMBDA).any(|term| {
            let lambdas = diff.new.lambdas.iter().map(|&id| self.edit.new.chunk(id));
            let before = self.edit.predecessor(function).map_or(&[][..], |was| &was.lambdas);
            let mut here = lambdas.filter(|lambda| lambda.span == term.span);
            here.any(|lambda| before.iter().all(|was| was.fingerprint != lambda.fingerprint))
        });
        // A new block is named once, at its head.
        let is_in_new_block =
            line.0 > 0 && diff.lines.is_new(own.parent) && diff.lines.is_new(line);
        let message = if is_in_new_block {
            return None;
        } else if diff.is_edited(line) || has_edited_lambda && !liveness.has_live_lambda(function) {
            format!("`{name}` has already run this part, and will not again")
        } else {
            let used = terms.iter().find_map(|term| self.changed.get(&term.atom))?;
            format!("`{name}` has already run this line, with the old `{used}`")
        };
        Some(Caveat::not_shown(&diff.locate(line), message))
    }

    /// The name of the global that `op` assigns, if the old code never did.
    fn newly_set(&self, op: &Op) -> Option<&str> {
        let Op::SetGlobal { global, .. } = op else { return None };
        let now = self.edit.new.declaration(SymbolId(global.0));
        let before = self.edit.predecessor(now).and_then(Declaration::global);
        before.is_none_or(|global| !global.assigned).then_some(&now.name)
    }

    /// Whether a line is in a branch that answers a question which the host asks only once.
    fn is_asked_once(&self, diff: &Diff<'_>, line: LineId) -> bool {
        let outline = &diff.new.outline;
        let branches = outline
            .path_to(line)
            .into_iter()
            .filter(|&it| outline.line(it).kind == LineKind::Branch);
        branches.filter(|&it| !outline.terms_of(it).is_empty()).any(|branch| {
            let at = diff.locate(branch);
            at.file.text().get(at.span.range()).is_some_and(|text| self.rules.is_asked_once(text))
        })
    }
}
