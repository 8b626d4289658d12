//! Warns of a field that is read but written nowhere. Such a read gives 0 rather than an error, so
//! this is how a misspelt field shows.

use std::collections::HashSet;

use super::visit::{Node, Warnings, walk};
use crate::error::nearest;
use crate::language::{Hook, Literal};
use crate::resolve::Binding;
use crate::source::Span;
use crate::syntax::ast::{Expr, ExprKind, StmtKind};

fn is_message_hook(name: &str) -> bool {
    name.strip_prefix(Hook::MESSAGE_PREFIX)
        .is_some_and(|message| message.starts_with(char::is_uppercase))
}

pub(super) fn check(warnings: &mut Warnings<'_, '_>) {
    let resolution = warnings.resolution;
    let (mut written, mut quoted, mut reads) = (HashSet::new(), HashSet::new(), Vec::new());
    let mut has_host_values = false;
    let mut stores: HashSet<*const Expr> = HashSet::new();
    walk(resolution, &mut |visit| match visit.node {
        Node::Stmt(statement) if matches!(statement.kind, StmtKind::Try { .. }) => {
            written.extend(["message", "file", "line"]);
        }
        Node::Function(function) => has_host_values |= is_message_hook(&function.name),
        Node::Expr(expr) => match &expr.kind {
            ExprKind::Field { name, .. } if stores.contains(&std::ptr::from_ref(expr)) => {
                _ = written.insert(name.as_str())
            }
            ExprKind::Field { name, .. } => {
                let span =
                    Span { start: expr.span.end.saturating_sub(name.len() as u32), ..expr.span };
                let text = resolution.unit(visit.unit).file.text();
                let span = if text.get(span.range()) == Some(name) { span } else { expr.span };
                reads.push((visit.unit, span, name.as_str()));
            }
            // `t->n += 1` counts as a write: starting from the absent 0 is ordinary.
            ExprKind::Assign { targets, .. } => {
                stores.extend(targets.iter().map(std::ptr::from_ref))
            }
            ExprKind::Table { fields, .. } => {
                written.extend(fields.iter().filter_map(|field| match &field.key {
                    Literal::String(key) => Some(key.as_str()),
                    _ => None,
                }))
            }
            // Any word of any string might be used as a key.
            ExprKind::Literal(Literal::String(text)) => {
                quoted.extend(text.split(|c: char| !c.is_alphanumeric() && c != '_'));
            }
            ExprKind::Name(ident) => match resolution.binding(visit.unit, ident) {
                Binding::Host(id) | Binding::Property(id) => {
                    let name = resolution.environment.functions[id.0 as usize].name();
                    has_host_values |= name == "self" || name.starts_with("ecs_");
                }
                Binding::Builtin(id) if id.name() == "vec2" => written.extend(["x", "y"]),
                Binding::Builtin(id) if id.name() == "vec3" => written.extend(["x", "y", "z"]),
                _ => {}
            },
            _ => {}
        },
        _ => {}
    });
    for (unit, span, name) in reads {
        if written.contains(name) || quoted.contains(name) || warnings.is_full() {
            continue;
        }
        let help = match (nearest(name, written.iter().copied()), name) {
            // The game's own types have fields that no script writes, so only a near miss is
            // suspect.
            _ if has_host_values && (name.len() < 4 || name.starts_with(char::is_uppercase)) => {
                continue;
            }
            (None, _) if has_host_values => continue,
            (Some(near), _) => format!("did you mean `{near}`?"),
            (None, "length" | "len" | "size" | "count") => {
                "for the size of a collection, write `/len/a`".to_owned()
            }
            (None, _) => "an absent field reads as 0; check its spelling".to_owned(),
        };
        warnings.warn(
            unit,
            span,
            format!("the field `{name}` is read here but written nowhere"),
            help,
        );
    }
}
