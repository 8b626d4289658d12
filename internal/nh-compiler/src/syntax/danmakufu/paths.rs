//! Works out which shot data files a script will load, so that they are read with its code.
//!
//! That lets the checker find their mistakes, and an edit to one reload the script. Real scripts
//! build such a path from strings, the script's folder, and variables that hold those, which is all
//! that is followed here. Any other path is left for the engine to read as the script runs.

use std::cell::Cell;
use std::collections::HashMap;

use super::Pasted;
use super::lexer::unquote;
use super::token::{Kind, Operator, Word};
use crate::source::{Location, folder_of};

/// The most terms that one path may be built from.
const MOST_TERMS: usize = 64;
const MOST_TERMS_IN_ALL: usize = 1 << 20;
const LONGEST_PATH: usize = 1024;
const MOST_GUESSES: usize = 16;

/// Finds the shot data files that `script` may load. Gives each path as the script will give it,
/// where it stands in the source, and whether it is sure to be loaded rather than a guess.
pub(crate) fn shot_data_paths(script: &Pasted) -> Vec<(String, Location, bool)> {
    let mut assignments: HashMap<&str, Vec<usize>> = HashMap::new();
    let names = || (0..script.tokens.len()).filter(|&at| script.kind(at) == Kind::Name);
    for at in names().filter(|at| script.kind(at + 1) == Kind::Assign) {
        assignments.entry(script.text(at)).or_default().push(at + 2);
    }
    let loads = names().filter(|&at| {
        matches!(script.text(at), "LoadEnemyShotData" | "ReloadEnemyShotData")
            && script.kind(at + 1) == Kind::LeftParen
    });
    let terms_in_all = Cell::new(0);
    let path_from = |at: usize| {
        if terms_in_all.get() > MOST_TERMS_IN_ALL {
            return None;
        }
        let mut builder =
            Builder { script, assignments: &assignments, path: String::new(), terms: 0 };
        let built = builder.expression(at);
        terms_in_all.update(|terms| terms + builder.terms + builder.path.len() / 16);
        built.map(|()| builder.path)
    };
    let locate = |at: usize| script.file.locate(script.tokens[at].span);
    let loads: Vec<_> = loads.map(|at| Some((path_from(at + 2)?, locate(at), true))).collect();
    // A path that passes through a function cannot be followed. If there is one, anything that
    // looks like the path of shot data is read.
    let may_start = |&at: &usize| {
        matches!(
            script.kind(at.wrapping_sub(1)),
            Kind::LeftParen | Kind::Comma | Kind::Assign | Kind::Word(Word::Return)
        )
    };
    let searched = if loads.iter().any(Option::is_none) { script.tokens.len() } else { 0 };
    let guesses =
        (0..searched).filter(may_start).filter_map(|at| Some((path_from(at)?, locate(at), false)));
    let guesses = guesses.filter(|(path, ..)| {
        let path = path.to_lowercase();
        path.contains("shot") && (path.ends_with(".txt") || path.ends_with(".dnh"))
    });
    loads.into_iter().flatten().chain(guesses.take(MOST_GUESSES)).collect()
}

/// Works out the text of one path from the tokens of its expression.
struct Builder<'a> {
    script: &'a Pasted,
    /// For each name, where the values assigned to it start.
    assignments: &'a HashMap<&'a str, Vec<usize>>,
    path: String,
    terms: usize,
}

impl Builder<'_> {
    fn expression(&mut self, mut at: usize) -> Option<()> {
        loop {
            at = self.term(at)?;
            match self.script.kind(at) {
                Kind::Operator(Operator::Tilde) => at += 1,
                Kind::String => {}
                Kind::RightParen | Kind::Semicolon | Kind::Comma => return Some(()),
                _ => return None,
            }
        }
    }

    /// Adds the text of the term at `at` to the path, and gives the position of the token after it.
    /// Gives `None` if the term cannot be followed.
    fn term(&mut self, at: usize) -> Option<usize> {
        let (script, text) = (self.script, self.script.text(at));
        self.terms += 1;
        if self.terms > MOST_TERMS || self.path.len() + text.len() > LONGEST_PATH {
            return None;
        }
        match script.kind(at) {
            Kind::String => self.path += &unquote(text),
            Kind::LeftParen => self.expression(at + 1)?,
            Kind::Name if matches!(text, "GetCurrentScriptDirectory" | "GetModuleDirectory") => {
                if text == "GetCurrentScriptDirectory" {
                    self.path += folder_of(script.file.locate(script.tokens[at].span).file.path());
                }
                let has_parentheses = script.kind(at + 1) == Kind::LeftParen;
                return Some(if has_parentheses { script.after(at + 1) } else { at + 1 });
            }
            Kind::Name => {
                let values = self.assignments.get(text)?;
                let above = values.partition_point(|&value| value < at);
                self.expression(values[above.saturating_sub(1)])?;
            }
            _ => return None,
        }
        Some(script.after(at))
    }
}
