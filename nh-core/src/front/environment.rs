//! What the compiler must know of the host.

use std::collections::BTreeMap;

use crate::syntax::ast::{Literal, Name};
use crate::{Limits, Signature};

pub(crate) const DIFFICULTY_LETTERS: &str = "ENHLXPOZ";

/// Indexes [`Environment::functions`], or after compiling, the host functions a program names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct HostId(pub(crate) u32);

#[derive(Clone, Debug)]
pub(crate) struct Environment {
    pub(crate) limits: Limits,
    pub(crate) functions: Vec<Signature>,
    function_ids: BTreeMap<Name, HostId>,
    pub(crate) constants: BTreeMap<Name, Literal>,
    pub(crate) danmakufu_constants: BTreeMap<Name, f64>,
    pub(crate) difficulty_letters: String,
    /// Only tests switch it off, to have something plain to compare with.
    pub(crate) optimises: bool,
}

impl Default for Environment {
    fn default() -> Self {
        let constants =
            crate::stdlib::CONSTANTS.iter().map(|(name, value)| ((*name).into(), value.clone()));
        Self {
            limits: Limits::default(),
            functions: Vec::new(),
            function_ids: BTreeMap::new(),
            constants: constants.collect(),
            danmakufu_constants: BTreeMap::new(),
            difficulty_letters: DIFFICULTY_LETTERS.to_owned(),
            optimises: true,
        }
    }
}

impl Environment {
    pub(crate) fn function(&self, name: &str) -> Option<HostId> {
        self.function_ids.get(name).copied()
    }

    /// Declares a function. A name declared again keeps its id.
    pub(crate) fn declare(&mut self, signature: Signature) -> HostId {
        self.constants.remove(signature.name());
        let next = HostId(self.functions.len() as u32);
        let id = *self.function_ids.entry(signature.name().into()).or_insert(next);
        match self.functions.get_mut(id.0 as usize) {
            Some(declared) => *declared = signature,
            None => self.functions.push(signature),
        }
        id
    }
}
