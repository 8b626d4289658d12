//! Pairs the lambdas of two versions of a function or global.
//!
//! Lambdas have no names, so they are paired by what they do have: their text, their label (the
//! variable or field that they are stored in) and their order. When that leaves a doubt, there is
//! no pair.

use std::cell::RefCell;
use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;

use super::{ChunkId, Sibling};

/// A cache of what the lambdas of earlier versions of a script have become in one later version.
#[derive(Default)]
pub struct LambdaPairs(RefCell<HashMap<usize, Pairing>>);

struct Pairing {
    /// The old lambdas, held so that their address, which is the cache's key, is not used again.
    _old: Arc<[Sibling]>,
    successors: Vec<Option<ChunkId>>,
}

impl LambdaPairs {
    /// The lambda among `new` that `old[position]` has become, if any. The pairing is remembered
    /// for each `old`, so the same `old` must always come with the same `new`.
    pub fn successor(
        &self,
        old: &Arc<[Sibling]>,
        position: usize,
        new: &[Sibling],
    ) -> Option<ChunkId> {
        let pairing = || Pairing { _old: old.clone(), successors: pair(old, new) };
        self.0.borrow_mut().entry(old.as_ptr().addr()).or_insert_with(pairing).successors[position]
    }
}

/// For each key, the positions of the old lambdas that have it, and of the new ones.
fn grouped<'s, K: Hash + Eq>(
    versions: [&'s [Sibling]; 2],
    key: impl Fn(&'s Sibling) -> K,
) -> HashMap<K, [Vec<usize>; 2]> {
    let mut groups = HashMap::<K, [Vec<usize>; 2]>::default();
    for (version, lambdas) in versions.into_iter().enumerate() {
        for (at, lambda) in lambdas.iter().enumerate() {
            groups.entry(key(lambda)).or_default()[version].push(at);
        }
    }
    groups
}

/// For each old lambda, the new one that it has become. Twins have the same label and text;
/// namesakes have the same label. A group that has kept its size is paired in order.
fn pair(old: &[Sibling], new: &[Sibling]) -> Vec<Option<ChunkId>> {
    let twins = grouped([old, new], |lambda| (&lambda.label, lambda.fingerprint));
    let namesakes = grouped([old, new], |lambda| &lambda.label);
    let mut successors = vec![None; old.len()];
    let mut settle = |was: usize, is: usize| _ = successors[was].get_or_insert(new[is].chunk);
    for [were, are] in twins.values().chain(namesakes.values()) {
        if were.len() == are.len() {
            were.iter().zip(are).for_each(|(&was, &is)| settle(was, is));
        }
    }
    for [were, are] in twins.values() {
        were.iter().zip(are.iter().take(1).cycle()).for_each(|(&was, &is)| settle(was, is));
    }
    // Lambdas with this label were added or removed, but only one on each side lacks a twin.
    for [were, are] in namesakes.values() {
        let edited = |positions: &[usize], lambdas: &[Sibling]| {
            let twins_of = |at: usize| &twins[&(&lambdas[at].label, lambdas[at].fingerprint)];
            let lacks_a_twin = |&at: &usize| twins_of(at).iter().any(Vec::is_empty);
            positions.iter().copied().filter(lacks_a_twin).collect::<Vec<_>>()
        };
        if let ([was], [is]) = (&edited(were, old)[..], &edited(are, new)[..]) {
            settle(*was, *is);
        }
    }
    successors
}
