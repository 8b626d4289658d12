//! What the compiler must know of the host.

use std::collections::BTreeMap;

use crate::language::{DIFFICULTY_LETTERS, Language, Literal, Name};
use crate::{Limits, Signature};

/// Indexes [`Environment::functions`], or after compiling, the host functions a program names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct HostId(pub u32);

/// What the compiler knows of a host: its limits, functions and constants.
#[derive(Clone, Debug)]
pub struct Environment {
    /// The host's limits, of which the compiler enforces those on nesting and source size.
    pub limits: Limits,
    /// The host's functions and properties, indexed by [`HostId`].
    pub functions: Vec<Signature>,
    function_ids: BTreeMap<Name, HostId>,
    /// The constants that scripts of either language can name.
    pub constants: BTreeMap<Name, Literal>,
    /// The constants that only Danmakufu script can name.
    pub danmakufu_constants: BTreeMap<Name, f64>,
    /// The letters that a difficulty switch may test.
    pub difficulty_letters: String,
    /// Whether the compiler picks specialised instructions. Only tests switch it off, to have plain
    /// code to compare with.
    pub optimises: bool,
    /// The dialect that the user has chosen for every Danmakufu script.
    pub dialect: Option<Language>,
}

impl Default for Environment {
    fn default() -> Self {
        let constants =
            crate::catalogue::CONSTANTS.iter().map(|(name, value)| ((*name).into(), value.clone()));
        Self {
            limits: Limits::default(),
            functions: Vec::new(),
            function_ids: BTreeMap::new(),
            constants: constants.collect(),
            danmakufu_constants: BTreeMap::new(),
            difficulty_letters: DIFFICULTY_LETTERS.to_owned(),
            optimises: true,
            dialect: None,
        }
    }
}

impl Environment {
    pub fn function(&self, name: &str) -> Option<HostId> {
        self.function_ids.get(name).copied()
    }

    /// Declares a function, in place of any entry of that name in `constants`. A function that is
    /// declared again keeps its id.
    pub fn declare(&mut self, signature: Signature) -> HostId {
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
