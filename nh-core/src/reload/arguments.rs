//! Keeps the arguments that a task would start again with in step with its function's parameters.

use crate::Signature;
use crate::heap::Value;
use crate::vm::closures::successor;
use crate::vm::{Context, Part};

/// Rearranges the arguments of the task's own call, at the bottom of `stack`, to suit the present
/// version of its function. Gives `false`, and leaves the call as it was, if that version takes an
/// argument that the task never had.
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

/// The arguments `given` for the parameters `old`, in the order of `new`. Each goes to the
/// parameter of the same name, or else to one that was renamed in its place. `None` if a parameter
/// gets none.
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
