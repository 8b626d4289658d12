//! Tells ph3sx from ph3, whose header it shares.
//!
//! A sign is something that cannot be ph3. The few additions of ph3sx that nh's ph3 also takes, such
//! as `~=` and `const`, are no signs.

use std::collections::{HashMap, HashSet};

use super::Pasted;
use super::ownership::arguments;
use super::token::{Kind, Operator, Word};
use super::typed::{is_function_word, prefix_at};
use crate::catalogue::is_sx_built_in;
use crate::environment::Environment;
use crate::language::Scalar;
use crate::source::Location;

/// The first thing in the script that only ph3sx has, in words, and where it is.
pub(crate) fn sign_of_sx(script: &Pasted, environment: &Environment) -> Option<(String, Location)> {
    let (kind, text) = (|at: usize| script.kind(at), |at: usize| script.text(at));
    let (mut own, mut routines) = (HashSet::new(), HashMap::new());
    let mut overload = None;
    // The blocks that are open, each as the position of its `{`.
    let mut blocks = vec![usize::MAX];
    for at in 0..script.tokens.len() {
        let is_routine = at > 0
            && (is_function_word(script, at - 1)
                || matches!(kind(at - 1), Kind::Word(Word::Task | Word::Sub)));
        match kind(at) {
            Kind::LeftBrace => blocks.push(at),
            Kind::RightBrace => _ = blocks.pop(),
            Kind::Name if is_routine => {
                let count = arguments(script, at).count();
                own.insert(text(at));
                if routines
                    .insert((blocks.last().copied(), text(at)), count)
                    .is_some_and(|other| other != count)
                {
                    overload = overload.or(Some(at));
                }
            }
            _ => {}
        }
    }
    let is_sx_function = |name| {
        let host = environment.function(name).map(|id| &environment.functions[id.0 as usize]);
        !own.contains(name) && host.map_or_else(|| is_sx_built_in(name), |host| host.is_sx_sign)
    };
    let sign = |at: usize| {
        let is_call = kind(at + 1) == Kind::LeftParen;
        Some(match kind(at) {
            _ if overload == Some(at) => format!("a second `{}`", text(at)),
            _ if is_function_word(script, at)
                && kind(at + 1) == Kind::Operator(Operator::Less)
                && kind(at + 3) != Kind::RightParen =>
            {
                "a typed result".to_owned()
            }
            Kind::SxNumber => format!("the number `{}`", text(at)),
            Kind::Operator(Operator::TildeSlash | Operator::CaretCaret)
            | Kind::AssignWith(Operator::TildeSlash) => format!("`{}`", text(at)),
            Kind::Name
                if Scalar::named(text(at)).is_some()
                    && prefix_at(script, at).is_some_and(|it| it.declared.is_some()) =>
            {
                format!("the type `{}`", text(at))
            }
            Kind::Name
                if text(at) == "for"
                    && !own.contains("for")
                    && (is_call || text(at + 1) == "each") =>
            {
                "`for`".to_owned()
            }
            Kind::Word(Word::Let) if declares_several(script, at) => {
                "a declaration of several names".to_owned()
            }
            Kind::Name if is_call && is_sx_function(text(at)) => format!("`{}`", text(at)),
            _ => return None,
        })
    };
    (0..script.tokens.len())
        .find_map(|at| Some((sign(at)?, script.file.locate(script.tokens[at].span))))
}

/// Whether the `let` at `at` starts a statement that has a comma outside any bracket.
fn declares_several(script: &Pasted, at: usize) -> bool {
    let starts_statement = at == 0
        || matches!(script.kind(at - 1), Kind::Semicolon | Kind::LeftBrace | Kind::RightBrace);
    let mut rest =
        std::iter::successors(Some(at + 1), |&at| Some(script.after(at))).map(|at| script.kind(at));
    let ends = |kind: &Kind| {
        matches!(kind, Kind::Comma | Kind::Semicolon | Kind::RightBrace | Kind::Word(_) | Kind::End)
    };
    starts_statement && rest.find(ends) == Some(Kind::Comma)
}
