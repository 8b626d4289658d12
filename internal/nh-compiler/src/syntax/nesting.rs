//! Bounds how deep a parser goes, and so how deep every later stage recurses.

use crate::{Error, ErrorKind, Limit};

/// The most native stack that a parser may use, in bytes. Frames are several times larger in a
/// build without optimisation, so there nesting stops early rather than overflow a thread of 2 MiB.
const MOST_STACK: usize = 1280 << 10;

fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

pub(crate) struct Nesting {
    pub(crate) depth: usize,
    limit: usize,
    stack_start: usize,
}

impl Nesting {
    pub(crate) fn new(limit: usize) -> Self {
        Self { depth: 0, limit, stack_start: stack_position() }
    }

    /// Counts one more level. Fails if that passes the limit, or the stack is nearly used up.
    pub(crate) fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        if self.depth <= self.limit && self.stack_start.abs_diff(stack_position()) < MOST_STACK {
            return Ok(());
        }
        let message = format!("this passes the nesting limit of {} levels", self.depth - 1);
        Err(Error::new(ErrorKind::Limit(Limit::Nesting), message)
            .with_help("move the inner part into a variable or a function"))
    }
}
