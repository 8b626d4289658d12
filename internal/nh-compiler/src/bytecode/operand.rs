//! The typed operands of instructions.

use std::fmt;

use crate::catalogue::{BuiltinId, Control, Measured, Unary};
use crate::environment::HostId;
use crate::language::{Arithmetic, Comparison};

/// A register of the current frame. It is stored doubled, so that the processor can address a
/// 16-byte value by scaling it by 8, without a shift.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reg(u16);

impl Reg {
    /// How many registers an operand can name.
    pub const COUNT: usize = 1 << 15;

    /// The register at `index`, which wraps around at [`Self::COUNT`].
    #[inline]
    pub const fn new(index: usize) -> Self {
        Self((index % Self::COUNT * 2) as u16)
    }

    /// The register's position in its frame.
    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0 / 2)
    }

    /// The register's distance from the start of its frame, in 8-byte words.
    #[inline(always)]
    pub fn words(self) -> usize {
        usize::from(self.0)
    }

    /// The register `distance` places after this one.
    #[inline(always)]
    pub fn plus(self, distance: usize) -> Self {
        Self(self.0.wrapping_add((distance * 2) as u16))
    }
}

/// `N` registers in a row.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Regs<const N: usize>(pub Reg);

impl<const N: usize> Regs<N> {
    /// The `N` registers, in order.
    #[inline(always)]
    pub fn each(self) -> [Reg; N] {
        std::array::from_fn(|distance| self.0.plus(distance))
    }
}

/// A run of registers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Window {
    pub first: Reg,
    pub count: u16,
}

/// A jump's distance from the instruction after it. While a function is still being compiled, it
/// holds the number of a label instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Target(pub i32);

/// Names the layout of a table, for inline caches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ShapeId(pub u32);

impl ShapeId {
    /// The id in an empty inline cache. No table has it.
    pub const NONE: Self = Self(0);
    /// The id of a table whose fields must not be cached. No cache holds it.
    pub const UNCACHED: Self = Self(u32::MAX);
    /// An id that no shape has and no cache holds. The runtime marks frozen tables with it.
    pub const RESERVED: Self = Self(1);
}

macro_rules! indexes {
    ($($(#[$doc:meta])* $name:ident)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name(pub u32);
    )*};
}

indexes! {
    /// Names a global. The compiler writes the number of its declaration, which linking turns into
    /// a place in the script's globals.
    GlobalSlot
    /// Names a function. The compiler writes the number of its declaration, which linking turns
    /// into a place in the script's functions.
    FunctionSlot
    /// Names a shared variable. The compiler writes the number of its declaration, which linking
    /// turns into a place in the VM's shared variables.
    SharedSlot
    /// Indexes the `strings` of a chunk.
    StringIndex
    /// Indexes the `shapes` of a chunk.
    ShapeIndex
    /// Indexes the `lambdas` of a chunk.
    LambdaIndex
}

/// Which component of a vector a field's name would be, if any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    X,
    Y,
    Z,
    None,
}

impl Axis {
    /// The component that a field of this name stands for.
    pub fn named(field: &str) -> Self {
        match field {
            "x" => Self::X,
            "y" => Self::Y,
            "z" => Self::Z,
            _ => Self::None,
        }
    }
}

/// A type whose values all have one tag. The runtime uses these numbers as its tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum TypeTag {
    Nil = 0,
    Bool = 1,
    Int = 2,
    Float = 3,
    Char = 4,
    Vec2 = 5,
    Vec3 = 6,
    String = 12,
    Array = 13,
    Table = 14,
}

impl TypeTag {
    /// The type for which the built-in `type` gives `name`.
    pub fn named(name: &str) -> Option<Self> {
        Some(match name {
            "nil" => Self::Nil,
            "bool" => Self::Bool,
            "int" => Self::Int,
            "float" => Self::Float,
            "char" => Self::Char,
            "vec2" => Self::Vec2,
            "vec3" => Self::Vec3,
            "string" => Self::String,
            "array" => Self::Array,
            "table" => Self::Table,
            _ => return None,
        })
    }
}

/// An operand of any type, for the passes that treat all instructions alike.
pub enum Operand<'a> {
    Registers(Window),
    Target(&'a mut Target),
    Global(&'a mut GlobalSlot),
    Function(&'a mut FunctionSlot),
    Shared(&'a mut SharedSlot),
    Host(&'a mut HostId),
    String(StringIndex),
    Shape(ShapeIndex),
    Lambda(LambdaIndex),
    /// A value held in the instruction itself, which no pass needs to check or rewrite.
    Immediate,
}

pub(super) trait AsOperand {
    fn as_operand(&mut self) -> Operand<'_>;
}

macro_rules! as_operand {
    ($($type:ty: |$this:pat_param| $operand:expr;)*) => {$(
        impl AsOperand for $type {
            fn as_operand(&mut self) -> Operand<'_> {
                let $this = self;
                $operand
            }
        }
    )*};
}

as_operand! {
    Reg: |this| Operand::Registers(Window { first: *this, count: 1 });
    Window: |this| Operand::Registers(*this);
    Target: |this| Operand::Target(this);
    GlobalSlot: |this| Operand::Global(this);
    FunctionSlot: |this| Operand::Function(this);
    SharedSlot: |this| Operand::Shared(this);
    HostId: |this| Operand::Host(this);
    StringIndex: |this| Operand::String(*this);
    ShapeIndex: |this| Operand::Shape(*this);
    LambdaIndex: |this| Operand::Lambda(*this);
    bool: |_| Operand::Immediate;
    char: |_| Operand::Immediate;
    u8: |_| Operand::Immediate;
    u16: |_| Operand::Immediate;
    u32: |_| Operand::Immediate;
    i64: |_| Operand::Immediate;
    f64: |_| Operand::Immediate;
    ShapeId: |_| Operand::Immediate;
    BuiltinId: |_| Operand::Immediate;
    Measured: |_| Operand::Immediate;
    Unary: |_| Operand::Immediate;
    TypeTag: |_| Operand::Immediate;
    Axis: |_| Operand::Immediate;
    Control: |_| Operand::Immediate;
    Arithmetic: |_| Operand::Immediate;
    Comparison: |_| Operand::Immediate;
}

impl<const N: usize> AsOperand for Regs<N> {
    fn as_operand(&mut self) -> Operand<'_> {
        Operand::Registers(Window { first: self.0, count: N as u16 })
    }
}

impl fmt::Debug for Reg {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "r{}", self.index())
    }
}

impl<const N: usize> fmt::Debug for Regs<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Window { first: self.0, count: N as u16 }.fmt(f)
    }
}

impl fmt::Debug for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}..{:?}", self.first, self.first.plus(self.count.into()))
    }
}

impl fmt::Debug for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:+}", self.0)
    }
}
