//! A whole compiled script.

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Chunk, ChunkId, Origin, Sibling, Verified};
use crate::bytecode::SymbolId;
use crate::language::{Language, Literal, Name, VariableKind};
use crate::shot_data::ShotData;
use crate::source::{Fingerprint, Location};

/// A compiled script. It is cheap to clone, may be sent between threads, and may be loaded any
/// number of times; the instances share its code.
#[derive(Clone)]
pub struct Program(#[doc(hidden)] pub Arc<ProgramData>);

pub struct ProgramData {
    pub language: Language,
    pub files: Origin,
    /// The engine's names that a Danmakufu script uses and that do nothing.
    pub ignored_names: Vec<Name>,
    /// By the key of the path that the script will load each by.
    pub shot_data: HashMap<String, Arc<ShotData>>,
    pub chunks: Vec<Verified>,
    /// Indexed by [`SymbolId`].
    pub declarations: Vec<Declaration>,
    /// The declarations that the host can ask for by name.
    pub exports: HashMap<Name, SymbolId>,
    /// Every declaration, by key.
    pub keys: HashMap<Name, SymbolId>,
    /// The globals in the order they are initialised.
    pub initialisers: Vec<SymbolId>,
    /// The host functions that the code names.
    pub hosts: Vec<Name>,
}

pub struct Declaration {
    pub name: Name,
    /// Unique, and the same from one version of the script to the next.
    pub key: Name,
    pub location: Location,
    pub kind: DeclarationKind,
    pub reads: Vec<SymbolId>,
    pub lambdas: Arc<[Sibling]>,
}

pub enum DeclarationKind {
    Global(Global),
    /// A shared variable declared in a function, whose code initialises it.
    LocalShared,
    Constant(Literal),
    Function(ChunkId),
    /// A type, or something else that leaves nothing at run time.
    Erased,
}

pub struct Global {
    pub kind: VariableKind,
    pub assigned: bool,
    pub initialiser: Initialiser,
}

#[derive(Clone)]
pub struct Initialiser {
    pub fingerprint: Fingerprint,
    pub recipe: Recipe,
}

#[derive(Clone)]
pub enum Recipe {
    Constant(Literal),
    Code(ChunkId),
    /// A table literal is kept apart field by field, so that a reload can set only some.
    Table(Arc<[(Name, Initialiser)]>),
}

impl ProgramData {
    pub fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id.0 as usize]
    }

    pub fn declaration(&self, id: SymbolId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }

    pub fn by_key(&self, key: &str) -> Option<&Declaration> {
        self.keys.get(key).map(|&id| self.declaration(id))
    }
}

impl Program {
    /// Whether it is Danmakufu script. Such a script has no `main`: loading it runs its opening
    /// blocks, and each tick runs its `@MainLoop`.
    pub fn is_danmakufu(&self) -> bool {
        self.0.language.is_danmakufu()
    }

    /// Whether the script has a function of this name.
    pub fn has_function(&self, name: &str) -> bool {
        self.parameter_count(name).is_some()
    }

    /// How many parameters the script's function of this name has, if there is one.
    pub fn parameter_count(&self, name: &str) -> Option<usize> {
        match self.0.declaration(*self.0.exports.get(name)?).kind {
            DeclarationKind::Function(chunk) => self.0.chunk(chunk).signature.arity.most,
            _ => None,
        }
    }

    /// Whether `path` is one of the script's files, and holds more than white space.
    ///
    /// An editor may leave a file empty while it saves. A host that finds such a file blank should
    /// wait for the next change.
    #[doc(hidden)]
    pub fn has_text_in(&self, path: &str) -> bool {
        self.0.files.iter().any(|file| file.path() == path && !file.is_blank())
    }

    /// Whether both were compiled from the same text.
    #[doc(hidden)]
    pub fn has_same_source(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.0.files, &other.0.files);
        Arc::ptr_eq(&self.0, &other.0)
            || ours
                .iter()
                .map(|f| (f.path(), f.text()))
                .eq(theirs.iter().map(|f| (f.path(), f.text())))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Program").field(&self.0.files.first().map(|file| file.path())).finish()
    }
}
