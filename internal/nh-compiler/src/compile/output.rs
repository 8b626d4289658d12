//! The chunks of a program, gathered as its functions are compiled.

use std::sync::Arc;

use super::builder::Builder;
use crate::Error;
use crate::bytecode::{Chunk, ChunkId, ChunkRole, Origin, Sibling};
use crate::environment::HostId;
use crate::language::Name;
use crate::resolve::Resolution;

/// What the functions of one program add to as they are compiled.
pub(super) struct Output<'a> {
    pub(super) resolution: &'a Resolution<'a>,
    pub(super) origin: Origin,
    pub(super) chunks: Vec<Chunk>,
    /// The builders of finished chunks, kept for reuse.
    pub(super) spare_builders: Vec<Builder>,
    /// How many jumps into deferred blocks the program has needed so far.
    pub(super) cleanups_entered: usize,
    /// The error to report if the code would be too large, and so has been left unfinished.
    pub(super) excess: Option<Error>,
    /// The names of the host functions that the code uses, in the program's own numbering.
    pub(super) hosts: Vec<Name>,
}

impl<'a> Output<'a> {
    /// Tells each lambda among the chunks from `first` on about the others, which have the same
    /// owner. Gives the list of them all.
    pub(super) fn introduce_lambdas(&mut self, first: usize) -> Arc<[Sibling]> {
        let chunks = (first as u32..).map(ChunkId).zip(&mut self.chunks[first..]);
        let lambdas: Vec<_> =
            chunks.filter(|(_, c)| matches!(c.role, ChunkRole::Lambda { .. })).collect();
        let siblings = lambdas.iter().map(|(id, chunk)| Sibling {
            label: chunk.signature.name().into(),
            fingerprint: chunk.fingerprint,
            chunk: *id,
        });
        let siblings: Arc<[_]> = siblings.collect();
        for (position, (_, chunk)) in lambdas.into_iter().enumerate() {
            chunk.role = ChunkRole::Lambda { position, siblings: siblings.clone() };
        }
        siblings
    }

    /// Renumbers one of the environment's functions as one of the program's.
    pub(super) fn host(&mut self, id: HostId) -> HostId {
        let name = self.resolution.environment.functions[id.0 as usize].name();
        let known = self.hosts.iter().position(|host| host == name);
        HostId(known.unwrap_or_else(|| {
            self.hosts.push(name.into());
            self.hosts.len() - 1
        }) as u32)
    }
}
