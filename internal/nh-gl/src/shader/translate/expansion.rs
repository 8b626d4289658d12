//! Refuses a shader whose macros would expand without bound, before the preprocessor tries. It
//! works out an upper limit on the number of tokens, without expanding anything.
//!
//! Each macro is weighed once, for the tokens in its body and for how often it may repeat its
//! arguments. After `#define TWICE(x) x + x`, whatever is in the parentheses of `TWICE(…)` counts
//! double, and in `TWICE(TWICE(…))`, four times.

use std::collections::{HashMap, HashSet};

use super::problem::{Checked, problem};

const MOST_TOKENS: f64 = 200_000.0;
const MOST_NESTING: usize = 100;

struct Definition<'a> {
    params: HashSet<&'a str>,
    body: Vec<&'a str>,
}

/// An upper limit on what a word, or a run of tokens, expands to.
#[derive(Clone, Copy)]
struct Weight {
    tokens: f64,
    /// How many times the expansion may repeat what is in parentheses after it.
    copies: f64,
}

/// Splits `text` into words and single signs.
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

/// Gives an upper limit on the tokens that `source` expands to, or a problem if that is too many.
pub(super) fn check(source: &str) -> Checked<usize> {
    let text = without_comments(source);
    let (mut definitions, mut code): (HashMap<_, Vec<_>>, _) = (HashMap::new(), Vec::new());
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
                let params = params.iter().filter(|token| !matches!(**token, "(" | ")" | ","));
                let (params, body) = (params.copied().collect(), body.to_vec());
                definitions.entry(*name).or_default().push(Definition { params, body });
            }
            other => code.extend(other),
        }
    }
    let mut scale =
        Scale { definitions: &definitions, weights: HashMap::new(), depth: 0, innermost: "" };
    let tokens = scale.weigh(&code, &HashSet::new())?.tokens;
    if tokens > MOST_TOKENS {
        return problem(None, format!("its macros expand to more than {MOST_TOKENS} tokens"));
    }
    Ok(tokens as usize)
}

/// Weighs macros, and remembers the weight of each.
struct Scale<'d, 'a> {
    /// Every definition of each macro. One name may be defined several times, under `#if` or after
    /// `#undef`.
    definitions: &'d HashMap<&'a str, Vec<Definition<'a>>>,
    /// The weight of each macro met so far, or `None` while that macro is being weighed.
    weights: HashMap<&'a str, Option<Weight>>,
    depth: usize,
    /// The macro whose body is being weighed.
    innermost: &'a str,
}

impl<'a> Scale<'_, 'a> {
    fn of_word(&mut self, word: &'a str) -> Checked<Weight> {
        // Each copy of a long word takes the memory of several.
        let plain = Weight { tokens: word.len().div_ceil(32) as f64, copies: 1.0 };
        let Some(definitions) = self.definitions.get(word) else { return Ok(plain) };
        match self.weights.get(word) {
            Some(Some(weight)) => return Ok(*weight),
            // A macro is not expanded inside itself.
            Some(None) if self.innermost == word => return Ok(plain),
            Some(None) => {
                return problem(None, format!("the macro `{word}` is defined in terms of itself"));
            }
            None if self.depth >= MOST_NESTING => {
                return problem(None, "its macros are nested too deeply");
            }
            None => {}
        }
        self.weights.insert(word, None);
        let (outer, mut weight) = (std::mem::replace(&mut self.innermost, word), plain);
        self.depth += 1;
        for Definition { params, body } in definitions {
            let Weight { tokens, copies } = self.weigh(body, params)?;
            weight =
                Weight { tokens: weight.tokens.max(tokens), copies: weight.copies.max(copies) };
        }
        (self.depth, self.innermost) = (self.depth - 1, outer);
        self.weights.insert(word, Some(weight));
        Ok(weight)
    }

    /// Weighs a run of tokens. If the run is a macro's body, `params` are that macro's parameters.
    fn weigh(&mut self, tokens: &[&'a str], params: &HashSet<&str>) -> Checked<Weight> {
        let (mut total, mut uses) = (0.0, HashMap::new());
        // For each open parenthesis, how often its contents are repeated.
        let (mut open, mut next_copies) = (vec![1.0], 1.0_f64);
        for &token in tokens {
            let copies = open[open.len() - 1];
            let weight = if params.contains(&token) {
                *uses.entry(token).or_insert(0.0) += copies;
                // The argument may name any macro, which is then called.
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
