//! Values as text. The printer keeps its own stack, and pays fuel and reserves memory as it goes,
//! so no value is too deep, too cyclic or too widely shared to print safely.

use std::collections::HashSet;
use std::fmt::Write;

use compact_str::CompactString;
use nh_compiler::error::shorten;
use nh_compiler::is_name;

use super::context::Context;
use super::{Outcome, foreign};
use crate::heap::{Handle, Str, Value, View};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    /// As a script would write it.
    Literal,
    /// As `ds_val_to_string` shows it: no escapes, bools as numbers, and a fixed depth.
    Legacy,
}

/// In the legacy style, a value inside more containers than this is printed as `...`.
const LEGACY_DEPTH: usize = 10;

#[derive(Clone, Copy)]
enum Next<'gc> {
    /// The first entry from this slot on.
    Entry(usize),
    /// The value of the entry in this slot, whose key has just been printed.
    Value(usize, Value<'gc>),
}

pub(crate) struct Printer<'p, 'a, 'gc> {
    context: &'p mut Context<'a, 'gc>,
    style: Style,
    text: CompactString,
    /// How many decimals floats and vectors are given, if not as many as they need.
    precision: Option<usize>,
    /// The containers being printed, each with what to print next.
    open: Vec<(Value<'gc>, Next<'gc>)>,
    /// The addresses of the containers in `open`, to find cycles.
    open_addresses: HashSet<usize>,
}

impl<'p, 'a, 'gc> Printer<'p, 'a, 'gc> {
    fn new(context: &'p mut Context<'a, 'gc>, style: Style) -> Self {
        Self {
            context,
            style,
            text: CompactString::default(),
            precision: None,
            open: Vec::new(),
            open_addresses: HashSet::new(),
        }
    }

    /// Prints `values` with `separator` between them, as `print` does: a string or char that is not
    /// in a container has no quotes.
    pub(crate) fn join(
        context: &'p mut Context<'a, 'gc>,
        values: &[Value<'gc>],
        separator: &str,
    ) -> Outcome<CompactString> {
        let mut printer = Self::new(context, Style::Literal);
        for (at, &value) in values.iter().enumerate() {
            printer.push(if at > 0 { separator } else { "" })?;
            match value.view() {
                View::String(string) => printer.push(string.text())?,
                View::Char(c) => printer.text.push(c),
                _ => printer.tree(value)?,
            }
        }
        Ok(printer.text)
    }

    /// Makes the string of a template. A long string in it is added to rather than copied.
    pub(crate) fn template(
        context: &mut Context<'_, 'gc>,
        parts: &[Value<'gc>],
    ) -> Outcome<Str<'gc>> {
        let long = |part: &Value<'gc>| part.as_string().filter(|string| string.is_long());
        let Some((at, string)) =
            parts.iter().enumerate().find_map(|(at, part)| Some((at, long(part)?)))
        else {
            let text = Printer::join(context, parts, "")?;
            return Ok(Str::new(&context.heap, text));
        };
        let before = Printer::join(context, &parts[..at], "")?;
        let after = Printer::join(context, &parts[at + 1..], "")?;
        let string =
            if after.is_empty() { string } else { string.followed_by(&context.heap, &after)? };
        Ok(if before.is_empty() { string } else { string.preceded_by(&context.heap, &before)? })
    }

    /// Prints a value as a script would write it, with `precision` decimals for the floats in it.
    pub(crate) fn rounded(
        context: &'p mut Context<'a, 'gc>,
        value: Value<'gc>,
        precision: Option<usize>,
    ) -> Outcome<CompactString> {
        let mut printer = Self { precision, ..Self::new(context, Style::Literal) };
        printer.tree(value).map(|()| printer.text)
    }

    /// Prints one value as it would appear inside a container, so that in nh a string has quotes.
    pub(crate) fn quoted(
        context: &'p mut Context<'a, 'gc>,
        value: Value<'gc>,
        style: Style,
    ) -> Outcome<CompactString> {
        let mut printer = Self::new(context, style);
        printer.tree(value).map(|()| printer.text)
    }

    /// A few words on a value, for an error message.
    pub(crate) fn brief(context: &'p mut Context<'a, 'gc>, value: Value<'gc>) -> String {
        match value.view() {
            View::String(string) => format!("\"{}\"", shorten(string.text(), 60)),
            View::Array(_) | View::Table(_) => value.described(),
            _ => {
                Self::quoted(context, value, Style::Literal).map_or(value.described(), String::from)
            }
        }
    }

    /// Appends `text`, after checking for room and paying for it.
    fn push(&mut self, text: &str) -> Outcome<()> {
        self.context.heap.reserve(self.text.len() + text.len())?;
        self.context.fuel.pay(1 + text.len() / 32)?;
        self.text.push_str(text);
        Ok(())
    }

    /// Prints `root` and everything in it.
    fn tree(&mut self, root: Value<'gc>) -> Outcome<()> {
        self.value(root)?;
        while let Some((container, next)) = self.open.pop() {
            let marks = self.context.rules().punctuation();
            let slot = match next {
                Next::Entry(slot) => slot,
                Next::Value(slot, item) => {
                    self.open.push((container, Next::Entry(slot + 1)));
                    self.push(marks.after_key)?;
                    self.value(item)?;
                    continue;
                }
            };
            let entry = match container.view() {
                View::Array(array) => array.get(slot).map(|item| (slot, None, item)),
                View::Table(table) => {
                    table.entry_from(slot).map(|(at, key, item)| (at, Some(key), item))
                }
                _ => None,
            };
            let Some((at, key, item)) = entry else {
                self.open_addresses.remove(&container.address());
                self.push(if container.as_array().is_some() { "]" } else { "}" })?;
                continue;
            };
            self.open.push((container, key.map_or(Next::Entry(at + 1), |_| Next::Value(at, item))));
            let separator = if key.is_none() { marks.between_elements } else { ", " };
            self.push(if slot > 0 { separator } else { "" })?;
            match key.and_then(Value::as_text) {
                Some(name) if self.style == Style::Legacy || is_name(name) => self.push(name)?,
                _ => self.value(key.unwrap_or(item))?,
            }
        }
        Ok(())
    }

    /// Prints a value that holds no others, or opens one that does.
    fn value(&mut self, value: Value<'gc>) -> Outcome<()> {
        let is_legacy = self.style == Style::Legacy;
        if is_legacy && self.open.len() > LEGACY_DEPTH {
            return self.push("...");
        }
        let (text, rules) = (&mut self.text, self.context.rules());
        // Writing to a string cannot fail.
        _ = match value.view() {
            View::Nil | View::Internal => text.write_str("nil"),
            View::Bool(b) if is_legacy => write!(text, "{}", u8::from(b)),
            View::Bool(b) => write!(text, "{b}"),
            _ if let Some(own) = rules.leaf_text(self.context.language, value) => {
                text.write_str(&own)
            }
            View::String(string) if !rules.punctuation().quotes_strings => {
                return self.push(string.text());
            }
            View::Int(n) => text.write_str(itoa::Buffer::new().format(n)),
            View::Float(_) | View::Vec2(_) | View::Vec3(_) if let Some(places) = self.precision => {
                let parts = value
                    .components()
                    .map_or([value.float_bits(), 0.0, 0.0], |it| it.map(f64::from));
                self.context.fuel.pay(parts.into_iter().map(|x| rounding_cost(x, places)).sum())?;
                match value.view() {
                    View::Vec2(v) => write!(text, "vec2({:.places$}, {:.places$})", v.x, v.y),
                    View::Vec3(v) => {
                        write!(text, "vec3({:.places$}, {:.places$}, {:.places$})", v.x, v.y, v.z)
                    }
                    _ => write!(text, "{:.places$}", value.float_bits()),
                }
            }
            View::Float(x) => write!(text, "{}", float_text(x)),
            View::Vec2(v) => write!(text, "vec2({:?}, {:?})", v.x, v.y),
            View::Vec3(v) => write!(text, "vec3({:?}, {:?}, {:?})", v.x, v.y, v.z),
            View::Char(c) if is_legacy => write!(text, "{}", u32::from(c)),
            View::Char(c) => return self.string(c.encode_utf8(&mut [0; 4]), "'"),
            View::String(string) => return self.string(string.text(), "\""),
            View::Array(_) => return self.open(value, "", ["[", "[...]"]),
            View::Table(table) => {
                return self.open(
                    value,
                    table.name().filter(|_| !is_legacy).unwrap_or(""),
                    ["{", "{...}"],
                );
            }
            View::Function(script, slot) if script == self.context.stamp.script() => {
                write!(
                    text,
                    "<function {}>",
                    self.context.module.layout.borrow().functions.name(slot.0)
                )
            }
            View::Builtin(id) => write!(text, "<function {}>", id.name()),
            View::Host(id) => {
                write!(
                    text,
                    "<function {}>",
                    self.context.host.functions[id.0 as usize].signature.name()
                )
            }
            View::Handle(Handle { kind: 0, .. }) => {
                write!(text, "<{}>", foreign::describe(self.context, value))
            }
            View::Handle(_) => {
                let copy = foreign::contents(self.context, value)?;
                return self.value(if copy.as_handle().is_some() { Value::NIL } else { copy });
            }
            View::Object(_) => write!(text, "<{}>", foreign::describe(self.context, value)),
            View::Function(..) | View::Method(..) | View::Closure(_) => {
                text.write_str("<function>")
            }
            View::Task(task) => write!(text, "<task {}>", task.id.0),
            View::Generator(generator) => {
                write!(text, "<generator {}>", generator.code().chunk.signature.name())
            }
        };
        self.context.fuel.owe(2);
        self.push("")
    }

    /// Starts printing a container. If it is already being printed, writes `cycle` in its place.
    fn open(
        &mut self,
        container: Value<'gc>,
        name: &str,
        [bracket, cycle]: [&str; 2],
    ) -> Outcome<()> {
        if !name.is_empty() {
            self.push(name)?;
            self.push(" ")?;
        }
        if self.style == Style::Literal && !self.open_addresses.insert(container.address()) {
            return self.push(cycle);
        }
        self.open.push((container, Next::Entry(0)));
        self.context.fuel.owe(4);
        self.push(bracket)
    }

    /// Prints text between two `quote`s, with escapes in the literal style.
    fn string(&mut self, mut rest: &str, quote: &str) -> Outcome<()> {
        self.push(quote)?;
        while self.style == Style::Literal
            && let Some((at, special)) =
                rest.char_indices().find(|&(_, c)| c == '\\' || c.is_control() || quote.contains(c))
        {
            self.push(&rest[..at])?;
            self.text.extend(special.escape_default());
            rest = &rest[at + special.len_utf8()..];
        }
        self.push(rest)?;
        self.push(quote)
    }
}

/// The shortest text that reads back as `x`, with `.0` if it is whole.
pub(crate) fn float_text(x: f64) -> CompactString {
    let needs_exponent = x != 0.0 && !(1e-7..1e21).contains(&x.abs());
    match x {
        _ if needs_exponent => compact_str::format_compact!("{x:?}"),
        _ if x.fract() == 0.0 => compact_str::format_compact!("{x}.0"),
        _ => compact_str::format_compact!("{x}"),
    }
}

/// The fuel for writing `x` with a set number of decimals. Each exact digit takes long arithmetic,
/// which is the longer the further `x` is from 1.
pub(crate) fn rounding_cost(x: f64, places: usize) -> usize {
    let magnitude = libm::frexp(x).1.unsigned_abs() as usize;
    4 + (places + magnitude / 3) * (1 + magnitude / 128)
}
