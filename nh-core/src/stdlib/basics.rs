//! Printing, conversion, errors, time and tasks.

use nh_compiler::language::Number;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::Error;
use crate::heap::{Str, Value};
use crate::vm::format::Printer;
use crate::vm::{Context, Fault, Outcome, foreign};

/// The length to which a script's own error message is cut. An error outlives the script's memory,
/// and is not charged to it, so its size must be bounded.
pub(crate) const LONGEST_MESSAGE: usize = 16 << 10;

pub(super) const BASICS: &[Named] = &[
    body("print", print),
    body("console_log", print),
    body("console_log_int", |context, args| {
        print(context, &[args[0].as_number().map_or(args[0], |n| n.to_int().into())])
    }),
    body("console_log_float", |context, args| {
        context.print(&format!("{:.6}", args.float(0)?)).map(|()| Value::NIL)
    }),
    body("type", |context, args| {
        context.string(foreign::class_name(context, args[0]).unwrap_or(args[0].type_name()))
    }),
    body("struct_name", |context, args| {
        context.string(args[0].as_table().and_then(|table| table.name()).unwrap_or(""))
    }),
    body("str", |context, args| {
        let text = Printer::join(context, args, "")?;
        Ok(Str::new(&context.heap, text).into())
    }),
    body("int", |context, args| Ok(to_number(context, args)?.to_int().into())),
    body("float", |context, args| Ok(to_number(context, args)?.to_float().into())),
    body("to_number", |context, args| match args[0].as_string() {
        Some(string) => Ok(parse_number(context, string)?.map_or(Value::NIL, Value::from)),
        None => args.typed(0, "a string", Value::as_number).map(Value::from),
    }),
    body("char", |_, args| {
        let code = args.int(0)?;
        let found = u32::try_from(code).ok().and_then(char::from_u32);
        found
            .map(Value::from)
            .ok_or_else(|| Fault::argument(0, "the code of a character", code.to_string()))
    }),
    body("is_running", |_, args| match args[0] {
        nothing if !nothing.is_truthy() => Ok(false.into()),
        _ => Ok((!args.typed(0, "a task", Value::as_task)?.has_ended()).into()),
    }),
    body("assert", |context, args| match args {
        [condition, ..] if condition.is_truthy() => Ok(*condition),
        [_, message] => fail(context, *message),
        _ => Err(Error::runtime("assertion failed").into()),
    }),
    body("panic", |context, args| {
        args.first()
            .map_or_else(|| Err(Error::runtime("panic").into()), |&message| fail(context, message))
    }),
    body("time_now", |context, _| Ok(context.now_ms().into())),
    body("time_ms", |context, _| Ok(context.now_ms().into())),
];

fn print<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Value<'gc>> {
    let line = Printer::join(context, args, " ")?;
    context.print(&line).map(|()| Value::NIL)
}

fn fail<'gc>(context: &mut Context<'_, 'gc>, message: Value<'gc>) -> Outcome<Value<'gc>> {
    let message = Printer::join(context, &[message], "")?;
    Err(Error::runtime(nh_compiler::error::shorten(&message, LONGEST_MESSAGE)).into())
}

/// Reads a string as an int, or else as a finite float.
fn parse_number(context: &mut Context<'_, '_>, string: Str<'_>) -> Outcome<Option<Number>> {
    context.fuel.pay(string.len() / 8)?;
    let text = string.text().trim();
    let float = || text.parse().ok().filter(|x: &f64| x.is_finite()).map(Number::Float);
    Ok(text.parse().ok().map(Number::Int).or_else(float))
}

/// The first argument as a number. A string must spell one.
fn to_number<'gc>(context: &mut Context<'_, 'gc>, args: &[Value<'gc>]) -> Outcome<Number> {
    let Some(string) = args[0].as_string() else {
        return args.typed(0, "a number or a string", Value::as_number);
    };
    parse_number(context, string)?.ok_or_else(|| {
        let message = format!("cannot read {} as a number", Printer::brief(context, args[0]));
        Fault::new(message, "`to_number` gives nil for such text, rather than failing")
    })
}
