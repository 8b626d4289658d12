//! Expands macros, keeping each token on its line. glsl-lang's own preprocessor stumbles on a macro
//! in its own argument, so this uses naga's.

use std::fmt::Write;

use pp_rs::pp::Preprocessor;
use pp_rs::token::{PreprocessorError, Punct, TokenValue};

use super::problem::{Checked, problem};
use crate::shader::LONGEST_EXPANDED;

const PREDEFINED: [(&str, &str); 3] =
    [("GL_ES", "1"), ("GL_FRAGMENT_PRECISION_HIGH", "1"), ("__VERSION__", "300")];

#[rustfmt::skip]
fn sign(punct: Punct) -> &'static str {
    use Punct::*;
    match punct {
        AddAssign => "+=", SubAssign => "-=", MulAssign => "*=", DivAssign => "/=", ModAssign => "%=",
        LeftShiftAssign => "<<=", RightShiftAssign => ">>=", AndAssign => "&=", XorAssign => "^=",
        OrAssign => "|=", Increment => "++", Decrement => "--", LogicalAnd => "&&", LogicalOr => "||",
        LogicalXor => "^^", LessEqual => "<=", GreaterEqual => ">=", EqualEqual => "==", NotEqual => "!=",
        LeftShift => "<<", RightShift => ">>", LeftBrace => "{", RightBrace => "}", LeftParen => "(",
        RightParen => ")", LeftBracket => "[", RightBracket => "]", LeftAngle => "<", RightAngle => ">",
        Semicolon => ";", Comma => ",", Colon => ":", Dot => ".", Equal => "=", Bang => "!", Minus => "-",
        Tilde => "~", Plus => "+", Star => "*", Slash => "/", Percent => "%", Pipe => "|", Caret => "^",
        Ampersand => "&", Question => "?",
    }
}

fn write_token(text: &mut String, token: &TokenValue) -> std::fmt::Result {
    match token {
        TokenValue::Ident(name) => write!(text, "{name} "),
        TokenValue::Integer(int) if int.signed && int.value <= i32::MAX as u64 => {
            write!(text, "{} ", int.value)
        }
        TokenValue::Integer(int) => {
            write!(text, "{:#x}{} ", int.value, if int.signed { "" } else { "u" })
        }
        TokenValue::Float(float) => write!(text, "{:?} ", float.value.min(f32::MAX)),
        TokenValue::Punct(punct) => write!(text, "{} ", sign(*punct)),
        TokenValue::Version(version) => {
            text.push_str("#version ");
            version.tokens.iter().try_for_each(|token| write_token(text, &token.value))
        }
        TokenValue::Extension(_) | TokenValue::Pragma(_) => Ok(()),
    }
}

fn explain(error: &PreprocessorError) -> String {
    match error {
        PreprocessorError::ErrorDirective => "it reaches an `#error`".to_owned(),
        PreprocessorError::UnfinishedBlock => "this `#if` has no `#endif`".to_owned(),
        PreprocessorError::DefineRedefined => "this macro is already defined".to_owned(),
        PreprocessorError::UnexpectedToken(_) => "this directive is malformed".to_owned(),
        // The other names read well once their words are apart.
        other => format!("{other:?}")
            .chars()
            .flat_map(|c| c.is_uppercase().then_some(' ').into_iter().chain(c.to_lowercase()))
            .skip(1)
            .collect(),
    }
}

/// Gives `source` with its macros expanded, and with no directive left but `#version`.
pub(super) fn expand(source: &str) -> Checked<String> {
    let mut tokens = Preprocessor::new(source);
    PREDEFINED.into_iter().for_each(|(name, value)| _ = tokens.add_define(name, value));
    let (mut text, mut reached) = (String::new(), 0);
    for token in tokens {
        let token =
            token.or_else(|(error, at)| problem(Some(at.start as usize), explain(&error)))?;
        // A macro's tokens point back at its definition, and stay on the line of its use.
        if let Some(passed) = source.as_bytes().get(reached..token.location.start as usize) {
            text.extend(passed.iter().filter(|&&byte| byte == b'\n').map(|_| '\n'));
            reached += passed.len();
        }
        // Writing to a string cannot fail.
        _ = write_token(&mut text, &token.value);
        if text.len() > LONGEST_EXPANDED {
            return problem(
                None,
                format!("with its macros expanded, it is longer than {LONGEST_EXPANDED} bytes"),
            );
        }
        if matches!(token.value, TokenValue::Version(_))
            && let Some(end) = source[reached..].find('\n')
        {
            text.push('\n');
            reached += end + 1;
        }
    }
    Ok(text)
}
