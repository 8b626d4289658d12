//! Takes the types out of ph3sx's tokens, so that what is left reads as ph3 does.
//!
//! `const int[] a = [1], b;` becomes `const a = [1]; const b;`, and `func<int> F(float x)` becomes
//! `function F(x)`. The types are kept aside, for the parser to convert values by.

use std::collections::HashMap;

use super::Pasted;
use super::paste::closers;
use super::token::{Kind, Operator, Token, Word};
use crate::language::Scalar;

/// A declared type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Type {
    pub(super) scalar: Scalar,
    /// How many `[]` follow it.
    pub(super) depth: u8,
}

impl Type {
    /// The type of what `indexes` indexes lead to.
    pub(super) fn element(self, indexes: usize) -> Option<Self> {
        Some(Self { depth: self.depth.checked_sub(indexes.try_into().ok()?)?, ..self })
    }
}

/// The words before a declared name.
#[derive(Clone, Copy)]
pub(super) struct Prefix {
    /// The `let` or the `const` that stands for them.
    word: Token,
    pub(super) declared: Option<Type>,
    /// The position of the token after them.
    end: usize,
}

/// Reads words such as `const int[]` at `start`.
fn words(script: &Pasted, start: usize) -> Option<Prefix> {
    let word = Token { kind: Kind::Word(Word::Let), span: script.tokens[start].span };
    let mut prefix = Prefix { word, declared: None, end: start };
    // There are at most a `const`, a type and another `const`.
    for _ in 0..3 {
        match (script.kind(prefix.end), script.text(prefix.end)) {
            (Kind::Name, "const") => prefix.word = script.tokens[prefix.end],
            (Kind::Word(Word::Let), _) => {}
            (Kind::Name, "real") if script.kind(prefix.end + 1) == Kind::Name => {
                prefix.declared = Some(Type { scalar: Scalar::Float, depth: 0 })
            }
            (Kind::Name, text)
                if let (Some(scalar), None) = (Scalar::named(text), prefix.declared) =>
            {
                prefix.declared = Some(Type { scalar, depth: 0 });
            }
            _ => break,
        }
        prefix.end += 1;
        while [prefix.end, prefix.end + 1].map(|at| script.kind(at))
            == [Kind::LeftBracket, Kind::RightBracket]
        {
            prefix.declared.iter_mut().for_each(|it| it.depth = it.depth.saturating_add(1));
            prefix.end += 2;
        }
    }
    (prefix.end > start).then_some(prefix)
}

/// The words that start a declaration at `start`, if one starts there.
pub(super) fn prefix_at(script: &Pasted, start: usize) -> Option<Prefix> {
    words(script, start).filter(|prefix| script.kind(prefix.end) == Kind::Name)
}

/// Whether the word at `at` starts a function.
pub(super) fn is_function_word(script: &Pasted, at: usize) -> bool {
    script.kind(at) == Kind::Word(Word::Function) || script.text(at) == "func"
}

/// A bracket that is open, or the whole script.
#[derive(Default)]
struct Level {
    is_for: bool,
    /// Whether it holds parameters or a loop's variables, which have no `let`.
    is_binding: bool,
    /// The declaration under way, which a comma carries on.
    declaration: Option<Prefix>,
}

pub(super) fn strip_types(script: &mut Pasted) {
    let (mut tokens, mut types) =
        (Vec::<Token>::with_capacity(script.tokens.len()), HashMap::new());
    let (mut at, mut level, mut outer) = (0, Level::default(), Vec::new());
    let mut note = |name: usize, declared: Option<Type>| {
        types.extend(declared.zip(script.tokens.get(name)).map(|(it, name)| (name.span.start, it)));
    };
    while let Some(&(mut token)) = script.tokens.get(at) {
        let is_after_let = tokens.last().is_some_and(|last| last.kind == Kind::Word(Word::Let));
        if let Some(prefix) = prefix_at(script, at).filter(|_| !is_after_let) {
            note(prefix.end, prefix.declared);
            if !level.is_binding {
                tokens.push(prefix.word);
                level.declaration = Some(prefix);
            }
            tokens.push(script.tokens[prefix.end]);
            at = prefix.end + 1;
            continue;
        }
        match token.kind {
            _ if is_function_word(script, at)
                && script.kind(at + 1) == Kind::Operator(Operator::Less) =>
            {
                let result = words(script, at + 2);
                at = result.map_or(at + 3, |result| result.end).min(script.tokens.len() - 2);
                note(at + 1, result.and_then(|result| result.declared));
                token.kind = Kind::Word(Word::Function);
            }
            Kind::Name if is_function_word(script, at) && script.kind(at + 1) == Kind::Name => {
                token.kind = Kind::Word(Word::Function)
            }
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace => {
                let before = |back: usize| tokens.len().checked_sub(back).map(|at| tokens[at].kind);
                let word = script.text(at.wrapping_sub(1));
                let is_binding = matches!(before(2), Some(Kind::Word(Word::Function | Word::Task)))
                    || matches!(word, "each" | "ascent" | "descent")
                    || level.is_binding;
                let is_paren = token.kind == Kind::LeftParen;
                let inner = Level {
                    is_for: is_paren && word == "for",
                    is_binding: is_paren && is_binding,
                    declaration: None,
                };
                outer.push(std::mem::replace(&mut level, inner));
            }
            Kind::RightParen | Kind::RightBracket | Kind::RightBrace => {
                level = outer.pop().unwrap_or_default()
            }
            Kind::Semicolon => {
                level.declaration = None;
                token.kind = if level.is_for { Kind::ForPart } else { token.kind };
            }
            Kind::Comma if let Some(prefix) = level.declaration => {
                note(at + 1, prefix.declared);
                tokens.push(Token { kind: Kind::Semicolon, ..token });
                token = prefix.word;
            }
            _ => {}
        }
        tokens.push(token);
        at += 1;
    }
    (script.closers, script.tokens, script.types) = (closers(&tokens), tokens, types);
}
