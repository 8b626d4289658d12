//! Gives live closures their new bodies.

use gc_arena::Gc;
use nh_compiler::bytecode::{Chunk, ChunkRole, DeclarationKind};

use super::Context;
use crate::heap::{Closure, Code, Value};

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
        Some(closure.capture(at)?.stored(wanted.storage, &context.heap))
    });
    if let Some(captures) = captures.collect::<Option<Vec<Value>>>() {
        closure.rebuild(context.heap.mc, new, &captures);
    }
}

/// The present code for `old`, a function or lambda of an earlier version. `None` if an edit has
/// removed it.
pub(crate) fn successor<'gc>(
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
            module.lambda_pairs.successor(siblings, *position, &owner.lambdas)?
        }
        _ => return None,
    };
    Some(module.codes[chunk.0 as usize])
}
