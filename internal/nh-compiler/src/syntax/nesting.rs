//! Bounds how deep a parser goes, and so how deep every later stage recurses.

use crate::{Error, ErrorKind, Limit, stack};

fn stack_position() -> usize {
    let marker = 0_u8;
    std::ptr::from_ref(&marker).addr()
}

pub(crate) struct Nesting {
    pub(crate) depth: usize,
    pub(crate) deepest: usize,
    limit: usize,
    stack_start: usize,
    most_stack: usize,
}

impl Nesting {
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            depth: 0,
            deepest: 0,
            limit,
            stack_start: stack_position(),
            most_stack: stack::parser_share(),
        }
    }

    /// Counts one more level. Fails if that passes the limit, or the stack is nearly used up.
    pub(crate) fn descend(&mut self) -> Result<(), Error> {
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        if self.depth <= self.limit && self.stack_start.abs_diff(stack_position()) < self.most_stack
        {
            return Ok(());
        }
        let message = format!("this passes the nesting limit of {} levels", self.depth - 1);
        Err(Error::new(ErrorKind::Limit(Limit::Nesting), message)
            .with_help("move the inner part into a variable or a function"))
    }
}
