//! A whole compiled script.

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Chunk, ChunkId, Sibling, Verified};
use crate::resolve::SymbolId;
use crate::source::{Location, SourceFile};
use crate::syntax::Fingerprint;
use crate::syntax::ast::{Language, Literal, Name, VariableKind};
use crate::syntax::danmakufu::ShotData;

/// A compiled script. It is cheap to clone, may be sent between threads, and may be loaded any
/// number of times; the instances share its code.
#[derive(Clone)]
pub struct Program(pub(crate) Arc<ProgramData>);

/// The files that a program was compiled from, the script's own first.
pub(crate) type Origin = Arc<[Arc<SourceFile>]>;

pub(crate) struct ProgramData {
    pub(crate) language: Language,
    pub(crate) files: Origin,
    /// The engine's names that a Danmakufu script uses and that do nothing.
    pub(crate) ignored_names: Vec<Name>,
    /// By the key of the path that the script will load each by.
    pub(crate) shot_data: HashMap<String, Arc<ShotData>>,
    pub(crate) chunks: Vec<Verified>,
    /// Indexed by [`SymbolId`].
    pub(crate) declarations: Vec<Declaration>,
    /// The declarations that the host can ask for by name.
    pub(crate) exports: HashMap<Name, SymbolId>,
    /// Every declaration, by key.
    pub(crate) keys: HashMap<Name, SymbolId>,
    /// The globals in the order they are initialised.
    pub(crate) initialisers: Vec<SymbolId>,
    /// The host functions that the code names.
    pub(crate) hosts: Vec<Name>,
}

pub(crate) struct Declaration {
    pub(crate) name: Name,
    /// Unique, and the same from one version of the script to the next.
    pub(crate) key: Name,
    pub(crate) location: Location,
    pub(crate) kind: DeclarationKind,
    pub(crate) reads: Vec<SymbolId>,
    pub(crate) lambdas: Arc<[Sibling]>,
}

pub(crate) enum DeclarationKind {
    Global(Global),
    /// A shared variable declared in a function, whose code initialises it.
    LocalShared,
    Constant(Literal),
    Function(ChunkId),
    /// A type, or something else that leaves nothing at run time.
    Erased,
}

pub(crate) struct Global {
    pub(crate) kind: VariableKind,
    pub(crate) assigned: bool,
    pub(crate) initialiser: Initialiser,
}

#[derive(Clone)]
pub(crate) struct Initialiser {
    pub(crate) fingerprint: Fingerprint,
    pub(crate) recipe: Recipe,
}

#[derive(Clone)]
pub(crate) enum Recipe {
    Constant(Literal),
    Code(ChunkId),
    /// A table literal is kept apart field by field, so that a reload can set only some.
    Table(Arc<[(Name, Initialiser)]>),
}

impl ProgramData {
    pub(crate) fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id.0 as usize]
    }

    pub(crate) fn declaration(&self, id: SymbolId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }

    pub(crate) fn by_key(&self, key: &str) -> Option<&Declaration> {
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
    /// An editor may leave a file empty while it saves. A host that finds such a file among
    /// [`Sources::blank_files`](crate::Sources::blank_files) should wait for the next change.
    pub(crate) fn has_text_in(&self, path: &str) -> bool {
        self.0.files.iter().any(|file| file.path() == path && !file.is_blank())
    }

    /// Whether both were compiled from the same text.
    pub(crate) fn has_same_source(&self, other: &Self) -> bool {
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
