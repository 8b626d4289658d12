//! Joins a script's files into one run of tokens, each file at its first `#include`.

use std::collections::HashMap;
use std::sync::Arc;

use super::Lexed;
use super::token::{Kind, Token};
use super::typed::Type;
use crate::source::{SourceFile, Span};

/// An `#include`: the number of its file, and where its path starts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct IncludeSite {
    pub(crate) file: usize,
    pub(crate) start: u32,
}

/// The tokens of a whole script, with every `#include` replaced by its file.
pub(crate) struct Pasted {
    /// The text of all the files, joined, which the spans of the tokens index.
    pub(crate) file: Arc<SourceFile>,
    /// The tokens, of which the last is [`Kind::End`].
    pub(super) tokens: Vec<Token>,
    /// For each opening bracket, the token that closes it or at which it is abandoned.
    pub(super) closers: Vec<usize>,
    /// The type that ph3sx declares each name with, by where the name starts.
    pub(super) types: HashMap<u32, Type>,
}

impl Pasted {
    /// Pastes `files` together, starting from the first, which is the script's own. `links` gives
    /// the file for each include; an include that it lacks is left out.
    pub(crate) fn new(files: &[Arc<Lexed>], links: &HashMap<IncludeSite, usize>) -> Self {
        let (file, offsets) = SourceFile::joined(files.iter().map(|lexed| lexed.file.clone()));
        let (mut tokens, mut seen) = (Vec::new(), vec![false; files.len()]);
        let mut open = vec![(0, files[0].tokens.iter())];
        seen[0] = true;
        while let Some((number, rest)) = open.last_mut() {
            let (number, offset) = (*number, offsets[*number]);
            match rest.next() {
                Some(Token { kind: Kind::Include, span }) => {
                    if let Some(&used) = links.get(&IncludeSite { file: number, start: span.start })
                        && !std::mem::replace(&mut seen[used], true)
                    {
                        open.push((used, files[used].tokens.iter()));
                    }
                }
                Some(&Token { kind, span }) => {
                    let span = Span { start: span.start + offset, end: span.end + offset };
                    tokens.push(Token { kind, span });
                }
                None => _ = open.pop(),
            }
        }
        let end = files[0].file.text().trim_end().len();
        tokens.push(Token { kind: Kind::End, span: Span::new(end, end) });
        Self { file, closers: closers(&tokens), tokens, types: HashMap::new() }
    }

    /// Whether `span` is in the script's own file, which comes first and holds the last token.
    pub(super) fn is_in_own_file(&self, span: Span) -> bool {
        self.tokens.last().is_some_and(|end| span.end <= end.span.end)
    }

    pub(super) fn kind(&self, at: usize) -> Kind {
        self.tokens.get(at).map_or(Kind::End, |token| token.kind)
    }

    pub(super) fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |token| &self.file.text()[token.span.range()])
    }

    /// The position of the token after `at`, or after the closing bracket if `at` opens one.
    pub(super) fn after(&self, at: usize) -> usize {
        match (self.kind(at), self.closers.get(at)) {
            (Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace, Some(&closer)) => closer + 1,
            _ => at + 1,
        }
    }
}

pub(super) fn closers(tokens: &[Token]) -> Vec<usize> {
    let mut closers = vec![tokens.len() - 1; tokens.len()];
    let mut open: Vec<usize> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace => open.push(at),
            // One missing `)` must not hide the rest of its block's declarations.
            Kind::RightBrace | Kind::Semicolon => {
                while let Some(left) = open.pop_if(|left| tokens[*left].kind != Kind::LeftBrace) {
                    closers[left] = at - 1;
                }
                if let Some(left) = open.pop_if(|_| token.kind == Kind::RightBrace) {
                    closers[left] = at;
                }
            }
            Kind::RightParen | Kind::RightBracket => {
                if let Some(left) = open.pop_if(|left| tokens[*left].kind != Kind::LeftBrace) {
                    closers[left] = at;
                }
            }
            _ => {}
        }
    }
    closers
}
