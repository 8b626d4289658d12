//! Finds the functions and globals that a host asks a script for by name.

use gc_arena::Gc;
use nh_compiler::bytecode::{DeclarationKind, FunctionSlot};
use nh_compiler::error::nearest;
use nh_compiler::language::{Name, VariableKind};

use crate::Error;
use crate::heap::Value;
use crate::vm::Context;

/// The value that a script's file-level name has now. `wanted` is the error's word for a name that
/// is missing, such as "function".
pub(super) fn export<'gc>(
    context: &Context<'_, 'gc>,
    name: &str,
    wanted: &str,
) -> Result<Value<'gc>, Error> {
    let program = &context.module.program.0;
    let Some(&id) = program.exports.get(name) else {
        let error = Error::request(format!("the script has no {wanted} `{name}`"));
        return Err(match nearest(name, program.exports.keys().map(|name| name.as_str())) {
            Some(near) => error.with_help(format!("did you mean `{near}`?")),
            None => error,
        });
    };
    let slot = context.module.slot(id);
    Ok(match &program.declaration(id).kind {
        DeclarationKind::Function(_) => Value::function(context.stamp.script(), FunctionSlot(slot)),
        DeclarationKind::Global(global) if global.kind == VariableKind::Shared => {
            context.shared[slot as usize]
        }
        DeclarationKind::Global(_) => context.globals[slot as usize],
        DeclarationKind::Constant(literal) => context.literal(literal),
        DeclarationKind::LocalShared | DeclarationKind::Erased => Value::NIL,
    })
}

/// The key and the place of a global that may be assigned.
pub(super) fn global_place<'c, 'gc>(
    context: &'c mut Context<'_, 'gc>,
    name: &str,
) -> Result<(Name, &'c mut Value<'gc>), Error> {
    export(context, name, "global")?;
    let module = Gc::as_ref(context.module);
    let id = module.program.0.exports[name];
    let (declaration, slot) = (module.program.0.declaration(id), module.slot(id) as usize);
    let place = match &declaration.kind {
        DeclarationKind::Global(global) if global.kind == VariableKind::Plain => {
            &mut context.globals[slot]
        }
        DeclarationKind::Global(global) if global.kind == VariableKind::Shared => {
            &mut context.shared[slot]
        }
        _ => {
            let error = Error::request(format!("`{name}` is not a variable"))
                .at(declaration.location.clone());
            return Err(error.with_help(format!("declare it as `{name} := …`")));
        }
    };
    Ok((declaration.key.clone(), place))
}
