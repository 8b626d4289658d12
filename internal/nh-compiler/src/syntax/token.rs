//! The words and signs of nh.

use crate::language::Arithmetic;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: TokenKind,
    pub(super) span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TokenKind {
    Name,
    /// `@` and a word.
    Directive,
    /// A decimal int. It is unsigned, because the lowest int is written as `-` and a number one
    /// past the highest.
    Int(u64),
    /// A hexadecimal int. It gives the bits of the int, so it may fill all 64.
    Hex(u64),
    Float(f64),
    Char(char),
    /// A string, as an index into the lexer's decoded strings.
    String(u32),
    Keyword(Keyword),
    /// The `$"` that starts a template. Up to the `TemplateEnd`, what follows is strings, and
    /// expressions in braces.
    TemplateStart,
    TemplateEnd,
    /// In a template, a `:` and the format spec after it.
    Spec,

    /// `>`, which opens a block.
    Open,
    /// `<`, which closes a block.
    Close,
    /// `<<`, which returns.
    Return,
    /// `>>`, which leaves a loop.
    Break,
    /// `><`, which starts a loop's next pass, or is an empty block.
    Continue,
    Dot,
    DotDot,
    Comma,
    Colon,
    Declare,
    Assign,
    AssignWith(Arithmetic),
    Arrow,
    FatArrow,
    Equal,
    NotEqual,
    Plus,
    Minus,
    Star,
    StarStar,
    Slash,
    Percent,
    Pipe,
    Hash,
    Bang,
    Backslash,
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

impl TokenKind {
    /// Whether the token is a literal or a name, and so an operand by itself.
    pub(super) fn is_atom(self) -> bool {
        use TokenKind::*;
        matches!(self, Name | Int(_) | Hex(_) | Float(_) | Char(_) | String(_))
            || matches!(self, Keyword(self::Keyword::True | self::Keyword::False))
    }
}

/// The reserved words. Scripts use every other word as a name, so this list can never grow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Keyword {
    And,
    Else,
    False,
    For,
    Ge,
    Gt,
    If,
    In,
    Le,
    Loop,
    Lt,
    Not,
    Or,
    True,
    Unless,
    When,
}

impl Keyword {
    pub(super) fn from_word(word: &str) -> Option<Self> {
        Some(match word {
            "and" => Self::And,
            "else" => Self::Else,
            "false" => Self::False,
            "for" => Self::For,
            "ge" => Self::Ge,
            "gt" => Self::Gt,
            "if" => Self::If,
            "in" => Self::In,
            "le" => Self::Le,
            "loop" => Self::Loop,
            "lt" => Self::Lt,
            "not" => Self::Not,
            "or" => Self::Or,
            "true" => Self::True,
            "unless" => Self::Unless,
            "when" => Self::When,
            _ => return None,
        })
    }
}

/// The longest sign at the start of `text`, and its length.
#[inline]
pub(super) fn sign(text: &[u8]) -> Option<(TokenKind, usize)> {
    use TokenKind::*;
    Some(match text {
        // In `/f/==1` the slash ends a call.
        [b'/', b'=', b'=', ..] => (Slash, 1),
        [b'=' | b'!', b'=', b'=', ..] => return None,
        [b'<', b'<', ..] => (Return, 2),
        [b'>', b'>', ..] => (Break, 2),
        [b'>', b'<', ..] => (Continue, 2),
        [b'.', b'.', ..] => (DotDot, 2),
        [b':', b'=', ..] => (Declare, 2),
        [b'-', b'>', ..] => (Arrow, 2),
        [b'=', b'>', ..] => (FatArrow, 2),
        [b'=', b'=', ..] => (Equal, 2),
        [b'!', b'=', ..] => (NotEqual, 2),
        [b'*', b'*', ..] => (StarStar, 2),
        [b'+', b'=', ..] => (AssignWith(Arithmetic::Add), 2),
        [b'-', b'=', ..] => (AssignWith(Arithmetic::Subtract), 2),
        [b'*', b'=', ..] => (AssignWith(Arithmetic::Multiply), 2),
        [b'/', b'=', ..] => (AssignWith(Arithmetic::Divide), 2),
        [b'%', b'=', ..] => (AssignWith(Arithmetic::Remainder), 2),
        [b'>', ..] => (Open, 1),
        [b'<', ..] => (Close, 1),
        [b'.', ..] => (Dot, 1),
        [b',', ..] => (Comma, 1),
        [b':', ..] => (Colon, 1),
        [b'=', ..] => (Assign, 1),
        [b'+', ..] => (Plus, 1),
        [b'-', ..] => (Minus, 1),
        [b'*', ..] => (Star, 1),
        [b'/', ..] => (Slash, 1),
        [b'%', ..] => (Percent, 1),
        [b'|', b'|', ..] => return None,
        [b'|', ..] => (Pipe, 1),
        [b'!', ..] => (Bang, 1),
        [b'#', ..] => (Hash, 1),
        [b'\\', ..] => (Backslash, 1),
        [b'(', ..] => (LeftParen, 1),
        [b')', ..] => (RightParen, 1),
        [b'[', ..] => (LeftBracket, 1),
        [b']', ..] => (RightBracket, 1),
        [b'{', ..] => (LeftBrace, 1),
        [b'}', ..] => (RightBrace, 1),
        _ => return None,
    })
}
