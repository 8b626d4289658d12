//! How a built-in is declared and found.

use std::fmt;
use std::sync::LazyLock;

use foldhash::HashMap;

use super::{basics, collections, copying, legacy, library, math, random, text, vectors};
use crate::Signature;
use crate::bytecode::{Control, Shortcut};
use crate::heap::{Outcome, Value};
use crate::signature::Arity;
use crate::syntax::ast::Literal;
use crate::vm::Context;

/// It is given a number of arguments that its arity allows. If it reserves memory, it must do so
/// before it has any effect, because it may be run again.
type Body = for<'gc> fn(&mut Context<'_, 'gc>, &[Value<'gc>]) -> Outcome<Value<'gc>>;

pub(crate) struct Builtin {
    name: &'static str,
    /// A trailing `?` makes one optional; `*` lets the last repeat, or be left out.
    params: &'static [&'static str],
    doc: &'static str,
    pub(crate) arity: Arity,
    pub(crate) body: Body,
    control: Option<Control>,
    pub(crate) shortcut: Option<Shortcut>,
}

pub(crate) const fn builtin(
    name: &'static str,
    params: &'static [&'static str],
    doc: &'static str,
    body: Body,
) -> Builtin {
    let mut arity = Arity::exactly(params.len());
    while let Some([.., mark @ (b'?' | b'*')]) = last_required(params, arity) {
        arity.least -= 1;
        if *mark == b'*' {
            arity.most = None;
        }
    }
    Builtin { name, params, doc, arity, body, control: None, shortcut: None }
}

const fn last_required(params: &[&'static str], arity: Arity) -> Option<&'static [u8]> {
    if arity.least == 0 { None } else { Some(params[arity.least - 1].as_bytes()) }
}

/// A built-in that the VM carries out itself, so that its body is never called.
pub(crate) const fn control(
    name: &'static str,
    params: &'static [&'static str],
    doc: &'static str,
    control: Control,
) -> Builtin {
    Builtin { control: Some(control), ..builtin(name, params, doc, |_, _| Ok(Value::NIL)) }
}

impl Builtin {
    /// Says that an instruction gives what the body would, in its common case.
    pub(crate) const fn with(self, shortcut: Shortcut) -> Self {
        Self { shortcut: Some(shortcut), ..self }
    }

    fn signature(&self) -> Signature {
        let params = self.params.iter().map(|param| param.trim_end_matches(['?', '*']));
        Signature::new(self.name).with_params(params).with_doc(self.doc).with_arity(self.arity)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct BuiltinId(pub(crate) &'static Builtin);

impl BuiltinId {
    pub(crate) fn name(self) -> &'static str {
        self.0.name
    }

    pub(crate) fn signature(self) -> &'static Signature {
        static SIGNATURES: LazyLock<HashMap<BuiltinId, Signature>> = LazyLock::new(|| {
            let all = BY_NAME.values().copied().chain(crate::danmakufu::builtins());
            all.map(|id| (id, id.0.signature())).collect()
        });
        &SIGNATURES[&self]
    }

    pub(crate) fn control(self) -> Option<Control> {
        self.0.control
    }
}

impl PartialEq for BuiltinId {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for BuiltinId {}

impl std::hash::Hash for BuiltinId {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.0.name.hash(state);
    }
}

impl fmt::Debug for BuiltinId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.0.name)
    }
}

fn groups() -> [(&'static str, &'static [Builtin]); 10] {
    [
        ("Basics", basics::BASICS),
        ("Tasks", basics::TASKS),
        ("Arrays and tables", collections::COLLECTIONS),
        ("Copying and freezing", copying::COPYING),
        ("Text", text::TEXT),
        ("Maths", math::MATH),
        ("Bits", math::BITS),
        ("Vectors", vectors::VECTORS),
        ("Random numbers", random::RANDOM),
        ("The `ds_` family", legacy::LEGACY),
    ]
}

static BY_NAME: LazyLock<HashMap<&str, BuiltinId>> = LazyLock::new(|| {
    let all = groups().into_iter().flat_map(|(_, builtins)| builtins);
    all.map(|builtin| (builtin.name, BuiltinId(builtin))).collect()
});

pub(crate) fn find(name: &str) -> Option<BuiltinId> {
    BY_NAME.get(name).copied()
}

pub(crate) fn names() -> impl Iterator<Item = &'static str> {
    BY_NAME.keys().copied()
}

pub(crate) fn catalogue() -> Vec<(&'static str, Vec<Signature>)> {
    let native = groups()
        .map(|(title, builtins)| (title, builtins.iter().map(Builtin::signature).collect()));
    let mut groups = Vec::from(native);
    groups.insert(3, ("Functions that take a function", library::signatures()));
    groups
}

pub(crate) static CONSTANTS: [(&str, Literal); 3] = [
    ("nil", Literal::Nil),
    ("PI", Literal::Float(std::f64::consts::PI)),
    ("TAU", Literal::Float(std::f64::consts::TAU)),
];
