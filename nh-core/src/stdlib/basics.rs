//! Printing, conversion, errors, time and tasks.

use super::arguments::Arguments;
use super::builtin::{Builtin, builtin, control};
use crate::Error;
use crate::bytecode::Control;
use crate::heap::{Fault, Outcome, Str, Value};
use crate::number::Number;
use crate::vm::format::Printer;
use crate::vm::{Context, foreign};

/// An error outlives the script's own memory, so its size is bounded.
pub(crate) const LONGEST_MESSAGE: usize = 16 << 10;

pub(super) static BASICS: &[Builtin] = &[
    builtin("print", &["values*"], "Prints one line: the values, joined by spaces.", print),
    builtin("console_log", &["value"], "Prints one value as a line.", print),
    builtin(
        "console_log_int",
        &["value"],
        "Prints a number as an int, and anything else as `print` does.",
        |context, args| {
            print(context, &[args[0].as_number().map_or(args[0], |n| n.to_int().into())])
        },
    ),
    builtin("console_log_float", &["x"], "Prints a number with six decimals.", |context, args| {
        context.print(&format!("{:.6}", args.float(0)?)).map(|()| Value::NIL)
    }),
    builtin(
        "type",
        &["value"],
        "The name of the value's type, such as `\"int\"`.",
        |context, args| {
            context.string(foreign::class_name(context, args[0]).unwrap_or(args[0].type_name()))
        },
    ),
    builtin(
        "struct_name",
        &["value"],
        "The name of a table's struct or RON variant, or `\"\"`.",
        |context, args| {
            context.string(args[0].as_table().and_then(|table| table.name()).unwrap_or(""))
        },
    ),
    builtin("str", &["value"], "The value as `print` shows it.", |context, args| {
        let text = Printer::join(context, args, "")?;
        Ok(Str::new(&context.heap, text).into())
    }),
    builtin("int", &["value"], "A number truncated, or a string read as one.", |context, args| {
        Ok(to_number(context, args)?.to_int().into())
    }),
    builtin(
        "float",
        &["value"],
        "A number as a float, or a string read as one.",
        |context, args| Ok(to_number(context, args)?.to_float().into()),
    ),
    builtin(
        "assert",
        &["condition", "message?"],
        "Fails unless the condition is true; gives it back.",
        |context, args| match args {
            [condition, ..] if condition.is_truthy() => Ok(*condition),
            [_, message] => fail(context, *message),
            _ => Err(Error::runtime("assertion failed").into()),
        },
    ),
    builtin(
        "panic",
        &["message?"],
        "Fails with this message, which `@recover` can catch.",
        |context, args| {
            args.first().map_or_else(
                || Err(Error::runtime("panic").into()),
                |&message| fail(context, message),
            )
        },
    ),
    builtin("time_now", &[], "Whole milliseconds on the host's clock.", |context, _| {
        Ok(context.now_ms().into())
    }),
    builtin("time_ms", &[], "The same as `time_now`.", |context, _| Ok(context.now_ms().into())),
];

pub(super) static TASKS: &[Builtin] = &[
    control(
        "wait",
        &["ticks"],
        "Goes on this many ticks later, or at once if it is 0 or less.",
        Control::Wait,
    ),
    control("yield", &[], "Goes on at the next tick.", Control::Yield),
    control(
        "join",
        &["task"],
        "Waits for a task and gives its result: nil if it failed or was cancelled.",
        Control::Join,
    ),
    control(
        "cancel",
        &["task"],
        "Ends a task and all that it started. Nil and 0 are ignored.",
        Control::Cancel,
    ),
];

fn print<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let line = Printer::join(context, args, " ")?;
    context.print(&line).map(|()| Value::NIL)
}

fn fail<'gc>(context: &mut Context<'_, 'gc>, message: Value<'gc>) -> Outcome<Value<'gc>> {
    let message = Printer::join(context, &[message], "")?;
    Err(Error::runtime(crate::error::shorten(&message, LONGEST_MESSAGE)).into())
}

fn to_number<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Number> {
    let Some(string) = args[0].as_string() else {
        return args.typed(0, "a number or a string", Value::as_number);
    };
    context.fuel.pay(string.len() / 8)?;
    let text = string.text().trim();
    let float = || text.parse().ok().filter(|x: &f64| x.is_finite()).map(Number::Float);
    text.parse().ok().map(Number::Int).or_else(float).ok_or_else(|| {
        let message = format!("cannot read {} as a number", Printer::brief(context, args[0]));
        Fault::new(message, "to carry on after bad text, put the call in `@try`")
    })
}
