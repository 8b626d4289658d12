//! The signs and reserved words of Danmakufu script.

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Name,
    Word(Word),
    /// `@` and a name, which start a block such as `@MainLoop`.
    Block,
    Number(f64),
    /// A number in a spelling that only ph3sx has.
    SxNumber,
    Char(char),
    /// A string. Its span includes the quotes.
    String,
    /// An `#include`. Its span is the path, with its quotes.
    Include,
    Operator(Operator),
    AssignWith(Operator),
    Assign,
    Increment,
    Decrement,
    Bang,
    Dollar,
    Question,
    Colon,
    Semicolon,
    /// A `;` between the parts of a `for`.
    ForPart,
    Comma,
    Dot,
    DotDot,
    LeftParen,
    RightParen,
    LeftBracket,
    RightBracket,
    LeftBrace,
    RightBrace,
    /// Text that the lexer has already reported.
    Invalid,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Plus,
    Minus,
    Tilde,
    Star,
    Slash,
    TildeSlash,
    Percent,
    StarStar,
    Caret,
    CaretCaret,
    Ampersand,
    Bar,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    And,
    Or,
}

/// The reserved words. The words that SV4 added, and the names of types, are not reserved: they are
/// special only where a name could not stand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word {
    Alternative,
    Ascent,
    Break,
    Case,
    Descent,
    Else,
    Function,
    If,
    In,
    Let,
    Local,
    Loop,
    Others,
    Return,
    Sub,
    Task,
    Times,
    While,
    Yield,
}

impl Word {
    pub(super) fn from_text(text: &str) -> Option<Self> {
        Some(match text {
            "alternative" => Self::Alternative,
            "ascent" => Self::Ascent,
            "break" => Self::Break,
            "case" => Self::Case,
            "descent" => Self::Descent,
            "else" => Self::Else,
            "function" => Self::Function,
            "if" => Self::If,
            "in" => Self::In,
            "let" | "var" => Self::Let,
            "local" => Self::Local,
            "loop" => Self::Loop,
            "others" => Self::Others,
            "return" => Self::Return,
            "sub" => Self::Sub,
            "task" => Self::Task,
            "times" => Self::Times,
            "while" => Self::While,
            "yield" => Self::Yield,
            _ => return None,
        })
    }
}

/// The longest sign at the start of `text`, and its length.
pub(super) fn sign(text: &[u8]) -> Option<(Kind, usize)> {
    use Operator::*;
    let fixed = |operator, length| Some((Kind::Operator(operator), length));
    let (operator, length) = match text {
        [b'+', b'+', ..] => return Some((Kind::Increment, 2)),
        [b'-', b'-', ..] => return Some((Kind::Decrement, 2)),
        [b'.', b'.', ..] => return Some((Kind::DotDot, 2)),
        [b'*', b'*', ..] => (StarStar, 2),
        [b'~', b'/', rest @ ..] if !matches!(rest, [b'/' | b'*', ..]) => (TildeSlash, 2),
        [b'^', b'^', ..] => (CaretCaret, 2),
        [b'<', b'<', ..] => (ShiftLeft, 2),
        [b'>', b'>', ..] => (ShiftRight, 2),
        [b'=', b'=', ..] => return fixed(Equal, 2),
        [b'!', b'=', ..] => return fixed(NotEqual, 2),
        [b'<', b'=', ..] => return fixed(LessOrEqual, 2),
        [b'>', b'=', ..] => return fixed(GreaterOrEqual, 2),
        [b'&', b'&', ..] => return fixed(And, 2),
        [b'|', b'|', ..] => return fixed(Or, 2),
        [b'<', ..] => return fixed(Less, 1),
        [b'>', ..] => return fixed(Greater, 1),
        [b'+', ..] => (Plus, 1),
        [b'-', ..] => (Minus, 1),
        [b'~', ..] => (Tilde, 1),
        [b'*', ..] => (Star, 1),
        [b'/', ..] => (Slash, 1),
        [b'%', ..] => (Percent, 1),
        [b'^', ..] => (Caret, 1),
        [b'&', ..] => (Ampersand, 1),
        [b'|', ..] => (Bar, 1),
        _ => return Some((punctuation(*text.first()?)?, 1)),
    };
    match text.get(length) {
        Some(b'=') => Some((Kind::AssignWith(operator), length + 1)),
        _ => fixed(operator, length),
    }
}

fn punctuation(byte: u8) -> Option<Kind> {
    Some(match byte {
        b'=' => Kind::Assign,
        b'!' => Kind::Bang,
        b'$' => Kind::Dollar,
        b'?' => Kind::Question,
        b':' => Kind::Colon,
        b';' => Kind::Semicolon,
        b',' => Kind::Comma,
        b'.' => Kind::Dot,
        b'(' => Kind::LeftParen,
        b')' => Kind::RightParen,
        b'[' => Kind::LeftBracket,
        b']' => Kind::RightBracket,
        b'{' => Kind::LeftBrace,
        b'}' => Kind::RightBrace,
        _ => return None,
    })
}

impl Kind {
    pub(super) fn assigns(self) -> bool {
        matches!(self, Self::Assign | Self::AssignWith(_) | Self::Increment | Self::Decrement)
    }
}
