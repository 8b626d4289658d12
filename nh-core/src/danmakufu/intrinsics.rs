//! The bodies of the intrinsics: built-ins whose calls the compiler adds to a script, and which no
//! script can name. The compiler's `catalogue/intrinsics.rs` says what each is for.

use nh_compiler::error::shorten;
use nh_compiler::language::Language;

use super::arrays::{self, described_whole, may_replace};
use super::types::{count, described, is_true};
use crate::heap::{Value, View};
use crate::stdlib::{Arguments, Named, body};
use crate::vm::{Fault, Outcome};

pub(super) const INTRINSICS: &[Named] = &[
    body("(truth)", |_, args| Ok(is_true(args[0]).into())),
    body("(ignored)", |_, _| Ok(Value::ZERO)),
    body("(real)", |context, args| {
        Ok(args[0].as_int().map_or(args[0], |whole| count(context.language, whole)))
    }),
    body("(passes)", |_, args| Ok((counted(args[0])?.ceil() as i64).into())),
    body("(bound)", |context, args| match args[0].as_int() {
        Some(_) if context.language == Language::Ph3sx => Ok(args[0]),
        _ => counted(args[0]).map(Value::from),
    }),
    body("(collection)", |context, args| match args[0].view() {
        View::Array(_) | View::String(_) | View::Table(_) | View::Handle(_) => Ok(args[0]),
        View::Int(_) => context.string(""),
        _ => Err(Fault::new(
            format!("cannot loop over {}", described(args[0])),
            "give a range such as `0..n`, an array, a string or a table",
        )),
    }),
    body("(lacks starting value)", |context, args| {
        let name = args.string(0)?.text();
        Ok(context.given.iter().all(|given| given != name).into())
    }),
    body("(require set)", |_, args| {
        if !args[0].is_nil() {
            return Ok(args[0]);
        }
        let name = shorten(args.string(1)?.text(), 80);
        let help = format!("assign it first, as in `let {name} = 0;`");
        Err(Fault::new(format!("`{name}` is read before it has a value"), help))
    }),
    body("(keep type)", |_, args| {
        if may_replace(args[0], args[1]) {
            return Ok(args[0]);
        }
        let (name, new, old) = (
            shorten(args.string(2)?.text(), 80),
            described_whole(args[0]),
            described_whole(args[1]),
        );
        let help = "in ph3, a variable keeps the type of its first value; use another variable";
        Err(Fault::new(format!("`{name}` is {old}, so it cannot become {new}"), help))
    }),
    body("(uniform)", |context, args| arrays::uniform(context, args.array(0)?)),
    body("(share)", |context, args| {
        arrays::share(context, args[0]);
        Ok(args[0])
    }),
    body("(with element)", |context, args| {
        let [indexes @ .., value, array] = args else { return Ok(Value::NIL) };
        arrays::with_element(context, *array, indexes, *value)
    }),
];

/// A loop's count or bound, which must be a real.
fn counted(value: Value<'_>) -> Outcome<f64> {
    value.as_f64().ok_or_else(|| {
        let message = format!("a loop counts with reals, not {}", described(value));
        Fault::new(message, "to go through an array, write `ascent (i in 0..length(a))`")
    })
}
