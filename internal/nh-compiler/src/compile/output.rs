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
    pub(super) spare_builders: Vec<Builder>,
    pub(super) cleanups_entered: usize,
    /// Set if the code would be too large, and has been left unfinished.
    pub(super) excess: Option<Error>,
    pub(super) hosts: Vec<Name>,
}

impl<'a> Output<'a> {
    /// Tells each lambda from `first` on about the others, which have the same owner.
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
