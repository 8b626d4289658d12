//! Keeps the arguments that a task would start again with in step with its function's parameters.

use crate::Signature;
use crate::heap::Value;
use crate::vm::closures::successor;
use crate::vm::{Context, Part};

/// Rearranges the call at the bottom of `stack` for the present version of the function above it.
/// False if that takes an argument that the task never had; the call is then as it was.
pub(super) fn follow_parameters<'gc>(
    context: &mut Context<'_, 'gc>,
    stack: &mut [Part<'gc>],
) -> bool {
    let [Part::Call { parts, .. }, Part::Frame(frame), ..] = stack else { return true };
    let old = &frame.code.chunk;
    let new = successor(context, old).filter(|_| old.signature.arity.allows(parts.len() - 1));
    let Some(new) = new.filter(|new| new.chunk.signature.params() != old.signature.params()) else {
        return true;
    };
    let arguments = rearranged(old.signature.params(), &parts[1..], &new.chunk.signature);
    arguments.map(|arguments| parts.splice(1.., arguments).count()).is_some()
}

/// An argument goes to the parameter of the same name, or else to one renamed in its place.
fn rearranged<'gc>(
    old: &[String],
    given: &[Value<'gc>],
    new: &Signature,
) -> Option<Vec<Value<'gc>>> {
    let source = |(at, name): (usize, &String)| {
        let renamed = || old.get(at).filter(|was| !new.params().contains(was)).map(|_| at);
        given.get(old.iter().position(|was| was == name).or_else(renamed)?).copied()
    };
    new.params().iter().enumerate().map(source).collect()
}
