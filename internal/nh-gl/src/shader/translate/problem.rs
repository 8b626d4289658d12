//! A mistake in a shader, before it is given a line.

/// A problem, and the byte of the shader's text at which it is.
pub(super) struct Problem {
    pub(super) at: Option<usize>,
    pub(super) message: String,
}

pub(super) type Checked<T> = Result<T, Problem>;

pub(super) fn problem<T>(at: Option<usize>, message: impl Into<String>) -> Checked<T> {
    Err(Problem { at, message: message.into() })
}

/// The byte at which a node of the tree starts.
pub(super) fn position<T: glsl_lang::ast::NodeContent>(
    node: &glsl_lang::ast::Node<T>,
) -> Option<usize> {
    node.span.map(|span| span.range().start().into())
}
