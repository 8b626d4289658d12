//! Why a GL call did nothing.

use nh_core::Error;

use super::constants::{ENUMERATED, ErrorCode};

pub(super) type Attempt<T> = Result<T, Failure>;

/// Public only because the enumerations' conversions name it.
#[derive(Debug)]
pub struct Failure(pub(super) Cause);

#[derive(Debug)]
pub(super) enum Cause {
    /// A GL error. The script is told through `gl_get_error`, and carries on.
    Misuse { code: ErrorCode, problem: String, help: String },
    /// A script error: a limit, or a path that is not allowed.
    Fatal(Error),
}

impl Failure {
    pub(super) fn misuse(
        code: ErrorCode,
        problem: impl Into<String>,
        help: impl Into<String>,
    ) -> Self {
        Self(Cause::Misuse { code, problem: problem.into(), help: help.into() })
    }

    pub(super) fn value(problem: impl Into<String>, help: impl Into<String>) -> Self {
        Self::misuse(ErrorCode::InvalidValue, problem, help)
    }

    pub(super) fn operation(problem: impl Into<String>, help: impl Into<String>) -> Self {
        Self::misuse(ErrorCode::InvalidOperation, problem, help)
    }

    pub(super) fn not_one_of(number: i64, what: &str, names: &[&str]) -> Self {
        Self::misuse(
            ErrorCode::InvalidEnum,
            format!("{number} is not {what}"),
            format!("use {}", names.join(", ")),
        )
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(Cause::Fatal(error))
    }
}

impl ErrorCode {
    pub(super) fn name(self) -> &'static str {
        ENUMERATED.iter().find(|entry| entry.1 == self as i64).map_or("", |entry| entry.0)
    }
}

/// `number`, if it lies from 0 to `most`.
pub(super) fn up_to(most: usize, number: i64, what: &str) -> Attempt<usize> {
    usize::try_from(number).ok().filter(|&number| number <= most).ok_or_else(|| {
        Failure::value(format!("{what} is {number}"), format!("it must be from 0 to {most}"))
    })
}
