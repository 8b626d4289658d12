//! Gives a constant's arrays and tables their new contents in place, so that whatever points into
//! them sees the edit.
//!
//! ```text
//! old                             new
//!                                 { name: "cat", speed: 3 }     new
//! { name: "bat", speed: 2 }  ---  { name: "bat", speed: 5 }     the old table, with speed 5
//! { name: "rat", speed: 1 }  ---  { name: "rat", speed: 1 }     the old table
//! ```
//!
//! The fields of two tables are paired by their keys. The elements of two arrays are paired by what
//! they hold, so that adding one at the front does not turn every live bat into a cat.

use std::collections::{HashMap, HashSet, VecDeque};

use nh_compiler::bytecode::Atom;

use super::alignment::likeness;
use crate::heap::{Array, Heap, Key, Value, View};
use crate::vm::Checkpoint;

/// Pairing by likeness takes time in proportion to the product of the two lists. Above this, elements
/// are paired by their order.
const MOST_COMPARISONS: usize = 1 << 18;

/// Whether `old` can take the contents of `new`.
fn is_same_sort<'gc>(old: Value<'gc>, new: Value<'gc>) -> bool {
    match (old.view(), new.view()) {
        (View::Array(_), View::Array(_)) => true,
        (View::Table(old), View::Table(new)) => old.name() == new.name(),
        _ => false,
    }
}

/// Makes the arrays and tables of `old` hold what those of `new` do, and gives the value that the
/// constant is to have. The objects at the `foreign` addresses belong to other globals, and are left
/// alone.
pub(super) fn merge<'gc>(
    heap: &Heap<'gc>,
    checkpoint: &mut Checkpoint<'gc>,
    [old, new]: [Value<'gc>; 2],
    foreign: &HashSet<usize>,
) -> Value<'gc> {
    let (mut pairs, mut kept, mut taken) = (Vec::new(), HashMap::new(), HashSet::new());
    let mut pending = vec![(old, new)];
    while let Some((old, new)) = pending.pop() {
        let is_free = |value: Value<'gc>| !foreign.contains(&value.address());
        if !(is_same_sort(old, new) && is_free(old) && is_free(new))
            || kept.contains_key(&new.address())
            || !taken.insert(old.address())
        {
            continue;
        }
        kept.insert(new.address(), old);
        pairs.push((old, new));
        match (old.view(), new.view()) {
            (View::Array(old), View::Array(new)) => pending.extend(pair_elements(old, new)),
            (View::Table(old), View::Table(new)) => pending.extend(
                new.entries().filter_map(|(key, value)| Some((old.get(Key::new(key)?)?, value))),
            ),
            _ => {}
        }
    }
    let keep = |value: Value<'gc>| {
        value.as_gc().and_then(|_| kept.get(&value.address()).copied()).unwrap_or(value)
    };
    for (old, new) in pairs {
        checkpoint.save_even_if_frozen(heap, old);
        match (old.view(), new.view()) {
            (View::Array(old), View::Array(new)) => {
                let items: Vec<_> = new.iter().map(keep).collect();
                old.restore(heap.mc, &items, new.writable().is_none());
            }
            (View::Table(old), View::Table(new)) => {
                let copy = new.duplicate_unreserved(heap);
                for (key, value) in new.entries() {
                    let slot = Key::new(key).and_then(|key| copy.slot_of(key));
                    slot.map(|slot| copy.set_slot(heap.mc, slot, keep(value)));
                }
                if new.is_frozen() {
                    copy.freeze();
                }
                old.restore(heap.mc, copy);
            }
            _ => {}
        }
    }
    keep(new)
}

/// A hash of a value, which does not look inside a container.
fn mark(value: Value<'_>) -> Atom {
    match value.view() {
        View::String(text) => Atom::text(text.text()),
        View::Array(array) => Atom::of(('[', array.len())),
        View::Table(table) => Atom::of(('{', table.name(), table.len())),
        _ => {
            let number = value.as_float().map(f64::to_bits);
            let vector = value.components().map(|parts| parts.map(f32::to_bits));
            Atom::of((value.as_int(), number, vector, value.as_char_code(), value.is_truthy()))
        }
    }
}

/// Sorted hashes of what a container holds. A string counts for more than a number, since names are
/// edited less often than amounts.
fn marks(container: Value<'_>) -> Vec<Atom> {
    const WEIGHT_OF_A_STRING: usize = 4;
    let entries: Vec<_> = match container.view() {
        View::Array(array) => (0_i64..).map(Value::from).zip(array.iter()).collect(),
        View::Table(table) => table.entries().collect(),
        _ => Vec::new(),
    };
    let weighed = entries.into_iter().flat_map(|(key, value)| {
        let weight = if value.as_string().is_some() { WEIGHT_OF_A_STRING } else { 1 };
        std::iter::repeat_n(Atom::of((mark(key), mark(value))), weight)
    });
    let mut marks: Vec<_> = weighed.collect();
    marks.sort_unstable();
    marks
}

/// Pairs the containers in two arrays: first those that hold the same, then those that are most
/// alike, and then the rest in order if as many came as went.
fn pair_elements<'gc>(old: Array<'gc>, new: Array<'gc>) -> Vec<(Value<'gc>, Value<'gc>)> {
    let [old, new] = [old, new].map(|array| {
        let containers = array.iter().filter(|&element| is_same_sort(element, element));
        containers.map(|element| (element, marks(element))).collect::<Vec<_>>()
    });
    // An element that is unedited and in its old place keeps it, even if another is just like it.
    let is_in_place = |at: usize| old.get(at).zip(new.get(at)).is_some_and(|(a, b)| a.1 == b.1);
    let mut sources: Vec<_> = (0..new.len()).map(|at| is_in_place(at).then_some(at)).collect();
    let mut by_marks: HashMap<_, VecDeque<_>> = HashMap::new();
    for at in (0..old.len()).filter(|&at| !is_in_place(at)) {
        by_marks.entry(&old[at].1).or_default().push_back(at);
    }
    for (source, (_, marks)) in sources.iter_mut().zip(&new).filter(|(source, _)| source.is_none())
    {
        *source = by_marks.get_mut(marks).and_then(VecDeque::pop_front);
    }
    let mut gone: Vec<_> = by_marks.into_values().flatten().collect();
    gone.sort_unstable();
    let mut added: Vec<_> = (0..new.len()).filter(|&at| sources[at].is_none()).collect();
    if gone.len() * added.len() <= MOST_COMPARISONS {
        let all = gone.iter().flat_map(|&was| added.iter().map(move |&is| (was, is)));
        let scored = all.map(|(was, is)| (likeness(&old[was].1, &new[is].1), was, is));
        let mut alike: Vec<_> = scored.filter(|pair| pair.0 >= 0.5).collect();
        alike.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.abs_diff(a.2).cmp(&b.1.abs_diff(b.2))));
        let mut taken = HashSet::new();
        for (_, was, is) in alike {
            if sources[is].is_none() && taken.insert(was) {
                sources[is] = Some(was);
            }
        }
        gone.retain(|was| !taken.contains(was));
        added.retain(|&is| sources[is].is_none());
    }
    if gone.len() == added.len() {
        gone.into_iter().zip(added).for_each(|(was, is)| sources[is] = Some(was));
    }
    sources.into_iter().zip(&new).filter_map(|(source, is)| Some((old[source?].0, is.0))).collect()
}

/// Whether two values hold the same, to any depth.
pub(super) fn hold_the_same<'gc>(a: Value<'gc>, b: Value<'gc>) -> bool {
    let (mut pending, mut seen) = (vec![(a, b)], HashSet::new());
    while let Some((a, b)) = pending.pop() {
        if mark(a) != mark(b) {
            return false;
        } else if !is_same_sort(a, b) || !seen.insert((a.address(), b.address())) {
            continue;
        }
        match (a.view(), b.view()) {
            (View::Array(a), View::Array(b)) => pending.extend(a.iter().zip(b.iter())),
            (View::Table(a), View::Table(b)) => pending
                .extend(a.entries().zip(b.entries()).flat_map(|(a, b)| [(a.0, b.0), (a.1, b.1)])),
            _ => {}
        }
    }
    true
}
