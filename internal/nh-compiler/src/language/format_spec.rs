//! What may follow the `:` in `$"{x:.2}"`. It is written as in Rust:
//!
//! ```text
//! [[fill] < or ^ or >] [+] [#] [0] [width] [.precision] [? x X b o e or E]
//! ```

/// The name of the built-in that applies a spec.
pub(crate) const FORMAT_FUNCTION: &str = "format";

/// The advice that goes with an invalid spec.
pub const FORMAT_SPEC_HELP: &str =
    "write it as in Rust: `.2` for decimals, `03` for zeros, `>8` to align, or `x` for hexadecimal";

/// How one value is to be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FormatSpec {
    pub fill: char,
    /// With `None`, numbers go to the right and everything else to the left.
    pub align: Option<Alignment>,
    pub shows_plus: bool,
    /// Whether to write `0x`, `0b` or `0o`.
    pub shows_base: bool,
    pub pads_with_zeros: bool,
    pub width: u16,
    pub precision: Option<u16>,
    pub notation: Notation,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Plain,
    /// As a script would write the value, so a string has quotes.
    Quoted,
    LowerHex,
    UpperHex,
    Binary,
    Octal,
    LowerExponent,
    UpperExponent,
}

impl Alignment {
    fn of(sign: char) -> Option<Self> {
        match sign {
            '<' => Some(Self::Left),
            '^' => Some(Self::Centre),
            '>' => Some(Self::Right),
            _ => None,
        }
    }
}

impl FormatSpec {
    /// Splits off the fill and the alignment, the only part in which any character may stand.
    pub(crate) fn split_alignment(text: &str) -> (Option<(char, Alignment)>, &str) {
        let (mut after_one, mut after_two) = (text.chars(), text.chars());
        match (after_one.next(), after_two.nth(1).and_then(Alignment::of)) {
            (Some(fill), Some(align)) => (Some((fill, align)), after_two.as_str()),
            (Some(sign), _) if let Some(align) = Alignment::of(sign) => {
                (Some((' ', align)), after_one.as_str())
            }
            _ => (None, text),
        }
    }

    /// Reads a whole spec, or gives `None` if `text` is not one.
    pub fn parse(text: &str) -> Option<Self> {
        let (alignment, mut rest) = Self::split_alignment(text);
        let [shows_plus, shows_base, pads_with_zeros] =
            ['+', '#', '0'].map(|flag| eat(&mut rest, flag));
        let width = match digits(&mut rest) {
            "" => 0,
            width => width.parse().ok()?,
        };
        let precision =
            if eat(&mut rest, '.') { Some(digits(&mut rest).parse().ok()?) } else { None };
        let notation = match rest {
            "" => Notation::Plain,
            "?" => Notation::Quoted,
            "x" => Notation::LowerHex,
            "X" => Notation::UpperHex,
            "b" => Notation::Binary,
            "o" => Notation::Octal,
            "e" => Notation::LowerExponent,
            "E" => Notation::UpperExponent,
            _ => return None,
        };
        let (fill, align) = (alignment.map_or(' ', |it| it.0), alignment.map(|it| it.1));
        Some(Self {
            fill,
            align,
            shows_plus,
            shows_base,
            pads_with_zeros,
            width,
            precision,
            notation,
        })
    }
}

fn eat(text: &mut &str, sign: char) -> bool {
    text.strip_prefix(sign).map(|rest| *text = rest).is_some()
}

fn digits<'t>(text: &mut &'t str) -> &'t str {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    let (digits, rest) = text.split_at(length);
    *text = rest;
    digits
}
