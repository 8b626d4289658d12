//! Why a GL call did nothing.

use nh_core::Error;

use crate::constants::{ErrorCode, NotOneOf};

/// The result of a GL call.
pub(crate) type Attempt<T> = Result<T, Failure>;

/// Why a GL call did nothing.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Failure {
    /// A GL error. The script is told through `gl_get_error`, and carries on.
    #[error("{problem}")]
    Misuse { code: ErrorCode, problem: String, help: String },
    /// A script error: a limit, or a path that is not allowed.
    #[error(transparent)]
    Fatal(#[from] Error),
}

impl Failure {
    pub(crate) fn misuse(
        code: ErrorCode,
        problem: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self::Misuse { code, problem: problem.into(), help: help.into() }
    }

    /// A `GL_INVALID_VALUE` error.
    pub(crate) fn value(problem: impl Into<String>, help: impl Into<String>) -> Self {
        Self::misuse(ErrorCode::InvalidValue, problem, help)
    }

    /// A `GL_INVALID_OPERATION` error.
    pub(crate) fn operation(problem: impl Into<String>, help: impl Into<String>) -> Self {
        Self::misuse(ErrorCode::InvalidOperation, problem, help)
    }

    /// A `GL_INVALID_ENUM` error, which lists the `names` that would have been right.
    pub(crate) fn not_one_of(
        number: i64,
        what: &'static str,
        names: &'static [&'static str],
    ) -> Self {
        NotOneOf { number, what, names }.into()
    }
}

impl From<NotOneOf> for Failure {
    fn from(wrong: NotOneOf) -> Self {
        Self::misuse(
            ErrorCode::InvalidEnum,
            wrong.to_string(),
            format!("use {}", wrong.names.join(", ")),
        )
    }
}

/// Gives `number` if it lies from 0 to `most`, and otherwise a `GL_INVALID_VALUE` error that calls
/// it `what`.
pub(crate) fn up_to(most: usize, number: i64, what: &str) -> Attempt<usize> {
    usize::try_from(number).ok().filter(|&number| number <= most).ok_or_else(|| {
        Failure::value(format!("{what} is {number}"), format!("it must be from 0 to {most}"))
    })
}
