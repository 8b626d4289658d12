//! Refuses a shader whose macros would expand without bound, before the preprocessor tries. It
//! works out an upper limit on the number of tokens, without expanding anything.

use std::collections::HashMap;

use super::{Checked, problem};

const MOST_TOKENS: f64 = 200_000.0;
const MOST_NESTING: usize = 100;

#[derive(Default)]
struct Definition<'a> {
    params: Vec<&'a str>,
    /// One name may be defined differently under `#if`, so all its bodies count.
    body: Vec<&'a str>,
}

#[derive(Clone, Copy)]
struct Weight {
    tokens: f64,
    /// How many times it may repeat what is in parentheses after it.
    copies: f64,
}

/// Words, and single signs.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = rest.trim_start();
        let first = rest.chars().next()?;
        let length = if is_word(first) {
            rest.find(|c| !is_word(c)).unwrap_or(rest.len())
        } else {
            first.len_utf8()
        };
        let token;
        (token, rest) = rest.split_at(length);
        Some(token)
    })
}

fn without_comments(source: &str) -> String {
    let (joined, mut text) =
        (source.replace("\\\r\n", "").replace("\\\n", "").replace('\r', "\n"), String::new());
    let mut rest = joined.as_str();
    while let Some((before, after)) = rest.split_once('/') {
        text += before;
        text.push(if after.starts_with(['/', '*']) { ' ' } else { '/' });
        rest = match after.as_bytes().first() {
            Some(b'/') => after.find('\n').map_or("", |end| &after[end..]),
            Some(b'*') => after[1..].split_once("*/").map_or("", |(_, rest)| rest),
            _ => after,
        };
    }
    text + rest
}

pub(super) fn check(source: &str) -> Checked<()> {
    let text = without_comments(source);
    let (mut definitions, mut code): (HashMap<_, Definition>, _) = (HashMap::new(), Vec::new());
    for line in text.lines() {
        match &tokens(line).collect::<Vec<_>>()[..] {
            ["#", "define", ..] if line.contains("##") => {
                return problem(source.find("##"), "`##` is not supported in macros");
            }
            ["#", "define", name, rest @ ..] => {
                let is_call = line[name.as_ptr().addr() - line.as_ptr().addr() + name.len()..]
                    .starts_with('(');
                let (params, body) = rest.split_at(
                    rest.iter()
                        .position(|&token| token == ")")
                        .filter(|_| is_call)
                        .map_or(0, |at| at + 1),
                );
                let definition = definitions.entry(*name).or_default();
                definition
                    .params
                    .extend(params.iter().filter(|token| !matches!(**token, "(" | ")" | ",")));
                definition.body.extend(body);
            }
            other => code.extend(other),
        }
    }
    let mut scale = Scale { definitions: &definitions, weights: HashMap::new(), depth: 0 };
    if scale.weigh(&code, &[])?.tokens > MOST_TOKENS {
        return problem(None, format!("its macros expand to more than {MOST_TOKENS} tokens"));
    }
    Ok(())
}

struct Scale<'d, 'a> {
    definitions: &'d HashMap<&'a str, Definition<'a>>,
    /// `None` while it is being weighed.
    weights: HashMap<&'a str, Option<Weight>>,
    depth: usize,
}

impl<'a> Scale<'_, 'a> {
    fn of_word(&mut self, word: &'a str) -> Checked<Weight> {
        const PLAIN: Weight = Weight { tokens: 1.0, copies: 1.0 };
        let Some(definition) = self.definitions.get(word) else { return Ok(PLAIN) };
        match self.weights.get(word) {
            Some(Some(weight)) => return Ok(*weight),
            // A macro is not expanded inside itself.
            Some(None) if self.depth == 1 || definition.body.contains(&word) => return Ok(PLAIN),
            Some(None) => {
                return problem(None, format!("the macro `{word}` is defined in terms of itself"));
            }
            None if self.depth >= MOST_NESTING => {
                return problem(None, "its macros are nested too deeply");
            }
            None => {}
        }
        self.weights.insert(word, None);
        self.depth += 1;
        let weight = self.weigh(&definition.body, &definition.params)?;
        self.depth -= 1;
        self.weights.insert(word, Some(weight));
        Ok(weight)
    }

    fn weigh(&mut self, tokens: &[&'a str], params: &[&str]) -> Checked<Weight> {
        let (mut total, mut uses) = (0.0, HashMap::new());
        // For each open parenthesis, how often its contents are repeated.
        let (mut open, mut next_copies) = (vec![1.0], 1.0_f64);
        for &token in tokens {
            let copies = open[open.len() - 1];
            let weight = if params.contains(&token) {
                *uses.entry(token).or_insert(0.0) += copies;
                // It may name any macro, which is then called.
                Weight { tokens: 0.0, copies: 16.0 }
            } else {
                self.of_word(token)?
            };
            total += copies * weight.tokens;
            match token {
                "(" if open.len() > MOST_NESTING => {
                    return problem(None, "its parentheses are nested too deeply");
                }
                "(" => open.push(copies * next_copies),
                ")" if open.len() > 1 => _ = open.pop(),
                _ => {}
            }
            next_copies = weight.copies;
        }
        // A macro that ends in another's name passes its parentheses on.
        let passed_on =
            if tokens.last().is_some_and(|last| params.contains(last)) { 1.0 } else { next_copies };
        Ok(Weight { tokens: total.max(1.0), copies: uses.into_values().fold(passed_on, f64::max) })
    }
}
