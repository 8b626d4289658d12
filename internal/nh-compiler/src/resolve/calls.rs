//! Checks calls whose callee is known, and explains the slips that slashes invite.

use super::resolver::Resolver;
use super::{Binding, Resolution};
use crate::error::shorten;
use crate::front::UnitId;
use crate::language::Arithmetic;
use crate::source::Span;
use crate::syntax::ast::{Binary, Call, Expr, ExprKind, Link};

impl<'a> Resolver<'a, '_> {
    /// Reports a call that gives a known callee the wrong number of arguments. `piped` is the
    /// number of arguments that come from a pipe, and `errors_before` is how many errors there were
    /// before the call was resolved.
    pub(super) fn check_arity(&mut self, call: &'a Call, piped: usize, errors_before: usize) {
        let given = piped + call.args.len();
        let function = match &call.callee.kind {
            ExprKind::Lambda(function) => Some(&**function),
            _ => self.out.function(self.unit, &call.callee).map(|(_, function)| function),
        };
        let signature = match (function, self.out.binding_of(self.unit, &call.callee)) {
            (Some(function), _) if function.arity().allows(given) => return,
            (Some(function), _) => &function.signature(),
            (_, Binding::Builtin(id)) => id.signature(),
            (_, Binding::Host(id)) => &self.out.environment.functions[id.0 as usize],
            _ => return,
        };
        if signature.arity.allows(given) {
            return;
        }
        if let Some(end) = call.args.iter().find_map(|arg| self.run_on(arg)) {
            return self.missing_dot(end, errors_before);
        }

        let text = self.out.unit(self.unit).file.text();
        let fitting = signature.arity.most.map_or(0, |most| most.saturating_sub(piped));
        let followed = &call.args[..call.args.len().saturating_sub(1)];
        let inner = followed.iter().find(|arg| self.out.names_function(self.unit, arg));
        let after = text[call.span.end as usize..].strip_prefix('.').unwrap_or_default();
        let help = match call.args.get(fitting.wrapping_sub(1)..) {
            Some([_, _, ..]) if let Some(inner) = inner => {
                let name = shorten(&text[inner.span.range()], 60);
                format!("a call inside a call needs parentheses: `(/{name}/…)`")
            }
            _ if after.starts_with(|c: char| c.is_ascii_digit()) => {
                "a number starts with a digit, as in `0.5`; this `.` ends the statement".to_owned()
            }
            Some([last, extra, ..]) => {
                let head = shorten(&text[call.span.to(last.span).range()], 60);
                let last = shorten(&text[last.span.range()], 30);
                let extra = shorten(&text[extra.span.range()], 30);
                format!(
                    "each `/` in a call starts another argument, even with spaces around it; to \
                     divide, write `({head}) / {extra}` or pass `({last} / {extra})`"
                )
            }
            _ if piped > 0 => format!("the pipe passes the first argument of `{signature}`"),
            _ if text[..call.span.start as usize].trim_end().ends_with('|') => {
                "a pipe passes its value only to a whole call; with an operator after it, pass `_`"
                    .to_owned()
            }
            _ => format!("call it as `{signature}`; an argument with operators needs parentheses"),
        };
        let is_hosts = matches!(self.out.binding_of(self.unit, &call.callee), Binding::Host(_));
        let fail = if is_hosts { Self::fail_about_host } else { Self::fail };
        fail(self, call.span, signature.arity_message(given), help);
    }

    /// Reports a statement that lacks its `.`, and so divides by the call that starts the next
    /// line.
    pub(super) fn check_divisors(&mut self, links: &'a [Link], errors_before: usize) {
        let mut divisors =
            links.iter().filter(|link| link.op == Binary::Arithmetic(Arithmetic::Divide));
        if let Some(end) = divisors.find_map(|link| self.run_on(&link.operand)) {
            self.missing_dot(end, errors_before);
        }
    }

    fn run_on(&self, operand: &Expr) -> Option<RunOn> {
        self.out.run_on(self.unit, operand)
    }

    /// Reports a missing `.`, in place of the errors since `errors_before`. Those came of reading
    /// two statements as one.
    fn missing_dot(&mut self, end: RunOn, errors_before: usize) {
        self.errors.truncate(errors_before);
        let message = "this statement runs on into the next line";
        self.fail(end.span, message, end.help());
    }
}

/// Where a statement was meant to end.
pub(crate) struct RunOn {
    pub(crate) span: Span,
    /// Whether a `//` touches the code, so that the comment may have been meant as code too.
    pub(crate) is_in_comment: bool,
}

impl RunOn {
    pub(crate) fn help(&self) -> &'static str {
        if self.is_in_comment {
            "`//` starts a comment; a call inside a call needs parentheses: `/f/(/g/x)`"
        } else {
            "add `.` at the end of this line"
        }
    }
}

impl Resolution<'_> {
    /// Finds where a statement that lacks its `.` was meant to end. If `operand` is a function's
    /// name after a slash that starts a line, that is the end of the code on the line above.
    pub(crate) fn run_on(&self, unit: UnitId, operand: &Expr) -> Option<RunOn> {
        if !self.names_function(unit, operand) {
            return None;
        }
        let text = &self.unit(unit).file.text()[..operand.span.start as usize];
        let above = text.strip_suffix('/')?.trim_end_matches([' ', '\t']).strip_suffix('\n')?;
        let code = above
            .lines()
            .rev()
            .find(|line| !line.trim_start().is_empty() && !line.trim_start().starts_with("//"))?;
        let start = code.as_ptr().addr() - text.as_ptr().addr();
        let end = start + code.trim_end().len();
        let touching = code.find("//").filter(|&at| !code[..at].ends_with([' ', '\t', ':']));
        let span = match touching {
            Some(at) => Span::new(start + at, start + at + 2),
            None => Span::new(text.floor_char_boundary(end - 1), end),
        };
        Some(RunOn { span, is_in_comment: touching.is_some() })
    }
}
