//! Warns of names that nothing reads. A name that starts with `_` is meant to be unused.

use super::visit::Warnings;
use crate::front::UnitId;
use crate::language::{FunctionKind, Hook, VariableKind};
use crate::resolve::{LocalKind, Scope, Symbol, SymbolKind};

const HELP: &str = "remove it, or start its name with `_` to say that this is meant";

/// The hook that `name` is one slip away from. `main` is too short for that, so only its case may
/// differ.
fn intended_hook(name: &str) -> Option<&'static str> {
    let lower = name.to_lowercase();
    let is_near = |hook: &Hook| match hook {
        Hook::Main => lower == hook.name(),
        _ => lower.len() < 16 && strsim::osa_distance(&lower, hook.name()) <= 1,
    };
    Hook::ALL.into_iter().find(is_near).map(Hook::name)
}

pub(super) fn check(warnings: &mut Warnings<'_, '_>) {
    let resolution = warnings.resolution;
    for local in
        resolution.locals.iter().filter(|local| local.kind != LocalKind::Bound && !local.read)
    {
        if !local.ident.name.starts_with('_') {
            warnings.warn(
                local.unit,
                local.ident.span,
                format!("`{}` is never used", local.ident.name),
                HELP,
            );
        }
    }

    // A file without hooks, or one that is `@use`d, may be there for other programs too.
    let is_main_file = |symbol: &Symbol| symbol.unit == UnitId(0);
    let is_program = resolution.symbols.iter().any(|symbol| {
        is_main_file(symbol)
            && Hook::may_be_called(&symbol.name)
            && matches!(symbol.kind, SymbolKind::Function(_))
    });
    for symbol in
        resolution.symbols.iter().filter(|symbol| !symbol.used && !symbol.name.starts_with('_'))
    {
        let is_ours_alone = symbol.scope != Scope::Program || (is_program && is_main_file(symbol));
        // Sets of constants are declared whole, used or not.
        let is_constant = !symbol.name.contains(char::is_lowercase);
        let is_suspect = match symbol.kind {
            // A struct may be used as a component, where its name is a key or a string.
            SymbolKind::Function(function) if function.kind == FunctionKind::Struct => {
                resolution.unit(symbol.unit).file.text().matches(&*symbol.name).nth(1).is_none()
            }
            SymbolKind::Function(_) => !Hook::may_be_called(&symbol.name),
            SymbolKind::Variable(variable) => variable.kind == VariableKind::Plain && !is_constant,
            _ => false,
        };
        let is_function = matches!(symbol.kind, SymbolKind::Function(_));
        let is_missing = |hook: &&str| resolution.symbols.iter().all(|other| other.name != *hook);
        let intended = is_function.then(|| intended_hook(&symbol.name)).flatten();
        if let Some(hook) = intended.filter(is_missing) {
            let message = format!("nothing calls `{}`; did you mean `{hook}`?", symbol.name);
            warnings.warn(symbol.unit, symbol.span, message, "a hook must have its exact name");
        } else if is_ours_alone && is_suspect {
            warnings.warn(
                symbol.unit,
                symbol.span,
                format!("`{}` is never used", symbol.name),
                HELP,
            );
        }
    }
}
