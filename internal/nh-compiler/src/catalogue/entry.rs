//! How a built-in is declared.

use crate::signature::{Arity, Signature};

/// The built-ins that act on the scheduler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Wait,
    Yield,
    Join,
    Cancel,
}

/// The types whose length a built-in takes, and so those that its shortcut may measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measured {
    Array,
    String,
    Either,
}

/// The built-ins of Danmakufu script that take one value, and share an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Truth,
    Share,
    Length,
    Floor,
    Truncate,
    ToInt,
    ToFloat,
}

/// The built-ins whose common case has an instruction of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shortcut {
    Length(Measured),
    Push,
    Element,
    CharCode,
    SquareRoot,
    Absolute,
    Floor,
    Least,
    Greatest,
    /// A function of one value that Danmakufu script gives a real, or that checks or converts it.
    Unary(Unary),
    RequireSet,
    KeepType,
    WithElement,
}

/// The declaration of one built-in function.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) name: &'static str,
    /// The names of the parameters. A trailing `?` makes one optional; `*` lets the last repeat, or
    /// be left out.
    params: &'static [&'static str],
    doc: &'static str,
    pub(super) arity: Arity,
    pub(super) control: Option<Control>,
    pub(super) shortcut: Option<Shortcut>,
}

/// Built-ins that the manual lists under one title.
pub(super) struct Group {
    pub(super) title: &'static str,
    pub(super) entries: &'static [Entry],
}

/// Declares a built-in whose body is in the runtime.
pub(super) const fn entry(
    name: &'static str,
    params: &'static [&'static str],
    doc: &'static str,
) -> Entry {
    let mut arity = Arity::exactly(params.len());
    while let Some([.., mark @ (b'?' | b'*')]) = last_required(params, arity) {
        arity.least -= 1;
        if *mark == b'*' {
            arity.most = None;
        }
    }
    Entry { name, params, doc, arity, control: None, shortcut: None }
}

const fn last_required(params: &[&'static str], arity: Arity) -> Option<&'static [u8]> {
    if arity.least == 0 { None } else { Some(params[arity.least - 1].as_bytes()) }
}

/// Declares a built-in that the scheduler carries out, and that therefore has no body.
pub(super) const fn control(
    name: &'static str,
    params: &'static [&'static str],
    doc: &'static str,
    control: Control,
) -> Entry {
    Entry { control: Some(control), ..entry(name, params, doc) }
}

impl Entry {
    /// Gives the built-in an instruction of its own, which must do what the body would in the
    /// common case.
    pub(super) const fn with(self, shortcut: Shortcut) -> Self {
        Self { shortcut: Some(shortcut), ..self }
    }

    pub(super) fn signature(&self) -> Signature {
        let params = self.params.iter().map(|param| param.trim_end_matches(['?', '*']));
        Signature::new(self.name).with_params(params).with_doc(self.doc).with_arity(self.arity)
    }
}
