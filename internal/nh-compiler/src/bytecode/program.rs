//! A whole compiled script.

use std::fmt;
use std::sync::Arc;

use foldhash::HashMap;

use super::{Atom, Chunk, ChunkId, Origin, Sibling, Verified};
use crate::Error;
use crate::bytecode::SymbolId;
use crate::header::Header;
use crate::language::{Language, Literal, Name, VariableKind};
use crate::shot_data::ShotData;
use crate::source::{Fingerprint, Location};

/// A compiled script. It is cheap to clone, may be sent between threads, and may be loaded any
/// number of times; the instances share its code.
#[derive(Clone)]
pub struct Program(#[doc(hidden)] pub Arc<ProgramData>);

/// The contents of a [`Program`], for the runtime to link.
pub struct ProgramData {
    /// The language of the script's own file.
    pub language: Language,
    /// The files that the program was compiled from, the script's own first.
    pub files: Origin,
    /// The engine's names that a Danmakufu script uses and that do nothing.
    pub ignored_names: Vec<Name>,
    pub header: Header,
    /// What has shown a script with ph3's header to be ph3sx.
    pub sx_reason: Option<String>,
    pub(crate) warnings: Vec<Error>,
    /// The shot data files that a Danmakufu script loads, by the `path_key` of the path that the
    /// script will give.
    pub shot_data: HashMap<String, Arc<ShotData>>,
    /// The code of every function, lambda and initialiser, indexed by [`ChunkId`].
    pub chunks: Vec<Verified>,
    /// Every declaration, indexed by [`SymbolId`].
    pub declarations: Vec<Declaration>,
    /// The declarations that the host can ask for by name.
    pub exports: HashMap<Name, SymbolId>,
    /// Every declaration that is not erased, by its key.
    pub keys: HashMap<Name, SymbolId>,
    /// The constants that are members of enums.
    pub enum_members: Vec<SymbolId>,
    /// The globals in the order they are initialised.
    pub initialisers: Vec<SymbolId>,
    /// The names of the host functions that the code uses, indexed by its `HostId` operands.
    pub hosts: Vec<Name>,
}

/// A function, global, constant or type of a program.
pub struct Declaration {
    /// The name as the script writes it.
    pub name: Name,
    /// Identifies the declaration from one version of the script to the next. Unlike `name` it is
    /// unique, except that shared variables of one name have one key.
    pub key: Name,
    /// Where the name is declared.
    pub location: Location,
    pub kind: DeclarationKind,
    /// The declarations that its body or initialiser mentions.
    pub reads: Vec<SymbolId>,
    /// Every lambda in its body or initialiser.
    pub lambdas: Arc<[Sibling]>,
}

impl Declaration {
    /// The variable that this declares outside any function, if it declares one.
    pub fn global(&self) -> Option<&Global> {
        if let DeclarationKind::Global(global) = &self.kind { Some(global) } else { None }
    }
}

/// What a declaration leaves for the runtime.
pub enum DeclarationKind {
    /// A variable of a file, or a constant that has to be computed at load.
    Global(Global),
    /// A shared variable declared in a function, whose code initialises it.
    LocalShared,
    /// A constant whose value is known at compile time.
    Constant(Literal),
    Function(ChunkId),
    /// A type, or something else that leaves nothing at run time.
    Erased,
}

/// A variable that is declared outside any function.
pub struct Global {
    pub kind: VariableKind,
    /// Whether any code assigns the variable.
    pub assigned: bool,
    pub initialiser: Initialiser,
}

/// The first value of a global, or of one field of a global's table literal.
#[derive(Clone)]
pub struct Initialiser {
    /// A hash of the value's source, which tells a reload whether it was edited.
    pub fingerprint: Fingerprint,
    /// The value's terms, with each name that has an evident value replaced by that value. An edit
    /// that leaves these the same is only a change of wording. A data file and a table literal have none.
    pub meaning: Option<Arc<[Atom]>>,
    pub recipe: Recipe,
}

/// How to make the value of an [`Initialiser`].
#[derive(Clone)]
pub enum Recipe {
    /// The value is known at compile time.
    Constant(Literal),
    /// Running this chunk gives the value.
    Code(ChunkId),
    /// A table literal, kept field by field so that a reload can set only some of the fields.
    Table(Arc<[(Name, Initialiser)]>),
}

impl ProgramData {
    /// The chunk with this id.
    pub fn chunk(&self, id: ChunkId) -> &Chunk {
        &self.chunks[id.0 as usize]
    }

    /// The declaration with this id.
    pub fn declaration(&self, id: SymbolId) -> &Declaration {
        &self.declarations[id.0 as usize]
    }

    /// The code of the function that `declaration` declares, if it declares one.
    pub fn function(&self, declaration: &Declaration) -> Option<&Chunk> {
        match declaration.kind {
            DeclarationKind::Function(chunk) => Some(self.chunk(chunk)),
            _ => None,
        }
    }

    /// The declaration with this key, unless there is none or it is erased.
    pub fn by_key(&self, key: &str) -> Option<&Declaration> {
        self.keys.get(key).map(|&id| self.declaration(id))
    }
}

impl Program {
    /// Whether this is Danmakufu script. Such a script has no `main`: loading it runs its opening
    /// blocks, and each tick runs its `@MainLoop`.
    pub fn is_danmakufu(&self) -> bool {
        self.0.language.is_danmakufu()
    }

    /// What is amiss in the script's data files, though they have loaded. For the warnings about
    /// its code, use `Compiler::check`.
    pub fn warnings(&self) -> &[Error] {
        &self.0.warnings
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

    /// Whether both programs were compiled from the same paths and text.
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
