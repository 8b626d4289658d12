//! JSON. Writing and reading each keep a stack of their own.

use std::collections::HashSet;

use json_event_parser::{JsonEvent, JsonSyntaxError, SliceJsonParser, WriterJsonSerializer};
use nh_compiler::error::shorten;

use super::arguments::Arguments;
use super::bodies::{Named, body};
use crate::heap::{Array, Str, Table, Value, View};
use crate::vm::format::{Printer, float_text};
use crate::vm::{Context, Fault, Outcome, access, foreign};

/// The most spaces for one level of indentation.
const WIDEST_INDENT: i64 = 16;

pub(super) const JSON: &[Named] = &[
    body("to_json", |context, args| {
        let indent = args.get(1).map_or(Ok(0), |_| args.int(1))?.clamp(0, WIDEST_INDENT) as usize;
        let mut writer = Writer {
            context,
            indent,
            text: String::new(),
            open: Vec::new(),
            open_addresses: HashSet::new(),
        };
        writer.tree(args[0])?;
        Ok(Str::new(&writer.context.heap, writer.text).into())
    }),
    body("from_json", |context, args| {
        let text = args.string(0)?.text();
        context.fuel.pay(text.len() / 4)?;
        read(context, text)
    }),
];

struct Writer<'w, 'a, 'gc> {
    context: &'w mut Context<'a, 'gc>,
    indent: usize,
    text: String,
    /// The containers being written, each with the slot to look at next.
    open: Vec<(Value<'gc>, usize)>,
    open_addresses: HashSet<usize>,
}

fn unwritable(what: &str, help: &str) -> Fault {
    Fault::new(format!("JSON cannot hold {what}"), help)
}

impl<'gc> Writer<'_, '_, 'gc> {
    fn push(&mut self, text: &str) -> Outcome<()> {
        self.context.heap.reserve(self.text.len() + text.len())?;
        self.context.fuel.pay(1 + text.len() / 16)?;
        self.text.push_str(text);
        Ok(())
    }

    fn new_line(&mut self, depth: usize) -> Outcome<()> {
        if self.indent == 0 {
            Ok(())
        } else {
            self.push(&format!("\n{}", " ".repeat(self.indent * depth)))
        }
    }

    fn string(&mut self, text: &str) -> Outcome<()> {
        self.context.heap.reserve(self.text.len() + text.len())?;
        let mut quoted = Vec::with_capacity(text.len() + 2);
        // Writing to a vector cannot fail.
        _ = WriterJsonSerializer::new(&mut quoted).serialize_event(JsonEvent::String(text.into()));
        self.push(&String::from_utf8_lossy(&quoted))
    }

    fn tree(&mut self, root: Value<'gc>) -> Outcome<()> {
        self.value(root)?;
        while let Some((container, slot)) = self.open.pop() {
            let entry = match container.as_table() {
                Some(table) => table.entry_from(slot).map(|(at, key, item)| (at, Some(key), item)),
                None => container.as_array().and_then(|array| Some((slot, None, array.get(slot)?))),
            };
            let Some((at, key, item)) = entry else {
                self.open_addresses.remove(&container.address());
                if slot > 0 {
                    self.new_line(self.open.len())?;
                }
                self.push(if container.as_table().is_some() { "}" } else { "]" })?;
                continue;
            };
            self.open.push((container, at + 1));
            self.push(if slot > 0 { "," } else { "" })?;
            self.new_line(self.open.len())?;
            key.map_or(Ok(()), |key| self.key(key))?;
            self.value(item)?;
        }
        Ok(())
    }

    fn key(&mut self, key: Value<'gc>) -> Outcome<()> {
        if key.as_string().is_none() && key.as_number().is_none() {
            return Err(unwritable(
                &format!("{} as a key", key.described()),
                "use strings or numbers as keys",
            ));
        }
        let text = Printer::join(self.context, &[key], "")?;
        self.string(&text)?;
        self.push(if self.indent > 0 { ": " } else { ":" })
    }

    /// Writes a value that holds no others, or opens one that does.
    fn value(&mut self, value: Value<'gc>) -> Outcome<()> {
        let mut value = foreign::contents(self.context, value)?;
        if let Some(components) = value.components() {
            // Going through text keeps 0.1 from becoming 0.10000000149011612.
            let parts = components.map(|x| x.to_string().parse().unwrap_or(f64::NAN).into());
            let len = if matches!(value.view(), View::Vec2(_)) { 2 } else { 3 };
            value = Array::new(&self.context.heap, &parts[..len]).into();
        }
        match value.view() {
            View::Nil => self.push("null"),
            View::Bool(b) => self.push(if b { "true" } else { "false" }),
            View::Int(n) => self.push(itoa::Buffer::new().format(n)),
            View::Float(x) if x.is_finite() => self.push(&float_text(x)),
            View::Float(x) => Err(unwritable(
                &float_text(x),
                "test with `/math_is_finite/`, and store nil instead",
            )),
            View::Char(c) => self.string(c.encode_utf8(&mut [0; 4])),
            View::String(string) => self.string(string.text()),
            View::Array(_) | View::Table(_) => {
                if !self.open_addresses.insert(value.address()) {
                    return Err(unwritable(
                        &format!("{} that contains itself", value.described()),
                        "store a name or a number in place of the link back",
                    ));
                }
                self.context.fuel.owe(4);
                self.open.push((value, 0));
                self.push(if value.as_table().is_some() { "{" } else { "[" })
            }
            _ => Err(unwritable(
                &value.described(),
                "it holds nil, bools, numbers, text, vectors, arrays and tables",
            )),
        }
    }
}

/// Builds the value that `text` describes.
fn read<'gc>(context: &mut Context<'_, 'gc>, text: &str) -> Outcome<Value<'gc>> {
    let mut parser = SliceJsonParser::new(text.as_bytes());
    // The containers that are being filled. A table's latest key lies above it.
    let (mut open, mut root) = (Vec::<Value>::new(), Value::NIL);
    loop {
        context.heap.reserve(0)?;
        context.fuel.pay(4)?;
        let value = match parser.parse_next().map_err(not_json)? {
            JsonEvent::Eof => return Ok(root),
            JsonEvent::EndArray | JsonEvent::EndObject => {
                open.pop();
                continue;
            }
            JsonEvent::ObjectKey(key) => {
                open.push(context.string(&key)?);
                continue;
            }
            JsonEvent::StartArray => Array::new(&context.heap, &[]).into(),
            JsonEvent::StartObject => Table::empty(&context.heap).into(),
            JsonEvent::Null => Value::NIL,
            JsonEvent::Boolean(b) => b.into(),
            JsonEvent::String(text) => context.string(&text)?,
            JsonEvent::Number(text) => match text.parse::<i64>() {
                Ok(int) => int.into(),
                Err(_) => text.parse().unwrap_or(f64::NAN).into(),
            },
        };
        match (open.pop_if(|top| top.as_string().is_some()), open.last()) {
            (key, Some(&container)) => {
                let end = || container.as_array().map_or(0, Array::len).into();
                access::set_index(context, container, key.unwrap_or_else(end), value)?;
            }
            (_, None) => root = value,
        }
        open.extend(Some(value).filter(|it| it.as_array().is_some() || it.as_table().is_some()));
    }
}

fn not_json(error: JsonSyntaxError) -> Fault {
    let (start, why) = (error.location().start, shorten(error.message(), 200));
    let message = format!(
        "this text is not JSON, at line {} column {}: {why}",
        start.line + 1,
        start.column + 1
    );
    Fault::new(message, "to carry on after bad text, put the call in `@try`")
}
