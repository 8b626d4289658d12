//! Finds what a lambda has become, and gives its live closures the new body.

use std::collections::HashSet;

use gc_arena::Gc;

use crate::bytecode::{Chunk, ChunkRole, DeclarationKind, Sibling};
use crate::heap::{Closure, Code, Value};
use crate::vm::Context;

/// Brings a closure of the running script up to date, if it was made before a reload. It keeps its
/// old body if the lambda is gone, or now uses a variable that the closure never captured.
pub(crate) fn update_closure<'gc>(context: &mut Context<'_, 'gc>, closure: Closure<'gc>) {
    if closure.stamp() == context.stamp {
        return;
    }
    closure.restamp(context.stamp);
    let old = closure.code();
    let Some(new) = successor(context, &old.chunk) else { return };
    context.fuel.owe(old.chunk.captures.len() * new.chunk.captures.len() / 8);
    let captures = new.chunk.captures.iter().map(|wanted| {
        let at = old.chunk.captures.iter().position(|held| held.name == wanted.name)?;
        Some(wanted.storage.hold(&context.heap, closure.capture(at)?))
    });
    if let Some(captures) = captures.collect::<Option<Vec<Value>>>() {
        closure.rebuild(context.heap.mc, new, &captures);
    }
}

/// The present code for a function or lambda of an earlier version.
pub(super) fn successor<'gc>(
    context: &mut Context<'_, 'gc>,
    old: &Chunk,
) -> Option<Gc<'gc, Code<'gc>>> {
    let module = Gc::as_ref(context.module);
    let layout = module.layout.borrow();
    let renamed =
        || module.program.0.by_key(layout.functions.key(layout.functions.find(&old.owner)?));
    let owner = module.program.0.by_key(&old.owner).or_else(renamed)?;
    let chunk = match (&old.role, &owner.kind) {
        (ChunkRole::Function, DeclarationKind::Function(chunk)) => *chunk,
        (ChunkRole::Lambda { position, siblings }, _) => {
            context.fuel.owe((siblings.len() + owner.lambdas.len()) / 4);
            counterpart(siblings, *position, &owner.lambdas)?.chunk
        }
        _ => return None,
    };
    Some(module.codes[chunk.0 as usize])
}

/// Lambdas have no names, so they are paired by what they have: their text, the variable or field
/// they are stored in, and their order. When that leaves a doubt there is no pair.
fn counterpart<'n>(old: &[Sibling], position: usize, new: &'n [Sibling]) -> Option<&'n Sibling> {
    let this = &old[position];
    let identity = |lambda: &Sibling| (lambda.label.clone(), lambda.fingerprint);
    // The one at the same place among those that pass `test`, if there are as many as before.
    let by_order = |test: &dyn Fn(&Sibling) -> bool| {
        let rank = old[..position].iter().filter(|lambda| test(lambda)).count();
        let candidates: Vec<_> = new.iter().filter(|lambda| test(lambda)).collect();
        (old.iter().filter(|lambda| test(lambda)).count() == candidates.len())
            .then(|| candidates[rank])
    };
    let is_twin =
        |lambda: &Sibling| lambda.label == this.label && lambda.fingerprint == this.fingerprint;
    let has_label = |lambda: &Sibling| lambda.label == this.label;
    let is_edited = |lambda: &Sibling, others: &HashSet<_>| {
        has_label(lambda) && !others.contains(&identity(lambda))
    };
    by_order(&is_twin)
        .or_else(|| by_order(&has_label))
        .or_else(|| new.iter().find(|lambda| is_twin(lambda)))
        .or_else(|| {
            // Others with its label were added or removed, but only one was edited.
            let (before, after) =
                (old.iter().map(identity).collect(), new.iter().map(identity).collect());
            let mut appeared = new.iter().filter(|lambda| is_edited(lambda, &before));
            let is_alone = old.iter().filter(|lambda| is_edited(lambda, &after)).count() == 1;
            appeared.next().filter(|_| is_alone && appeared.next().is_none())
        })
}
