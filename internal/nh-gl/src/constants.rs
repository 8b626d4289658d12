//! GL's enumerations, as types. Each number is written once, and is also a script constant.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A number that is no member of the enumeration that a call needs.
#[derive(Debug, thiserror::Error)]
#[error("{number} is not {what}")]
pub struct NotOneOf {
    pub(crate) number: i64,
    pub(crate) what: &'static str,
    pub(crate) names: &'static [&'static str],
}

/// Declares enums that convert from GL's numbers and are saved as them, and lists every name and
/// number in `ENUMERATED`. The string after an enum's name is what error messages call it.
macro_rules! enumerations {
    ($($(#[$meta:meta])* $visibility:vis $type:ident $what:literal { $($variant:ident = $name:ident $number:literal,)* })*) => {
        $(
            $(#[$meta])*
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
            $visibility enum $type { $(#[doc = concat!("`", stringify!($name), "`.")] $variant = $number,)* }

            impl Serialize for $type {
                fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
                    to.serialize_i64(*self as i64)
                }
            }

            impl<'de> Deserialize<'de> for $type {
                fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
                    Self::try_from(i64::deserialize(from)?).map_err(|_| de::Error::custom(concat!("this is not ", $what)))
                }
            }

            impl TryFrom<i64> for $type {
                type Error = NotOneOf;

                fn try_from(number: i64) -> Result<Self, NotOneOf> {
                    match number {
                        $($number => Ok(Self::$variant),)*
                        _ => Err(NotOneOf { number, what: $what, names: &[$(stringify!($name)),*] }),
                    }
                }
            }
        )*

        pub(crate) const ENUMERATED: &[(&str, i64)] = &[$($((stringify!($name), $number),)*)*];
    };
}

enumerations! {
    pub(crate) ShaderStage "a shader type" {
        Fragment = GL_FRAGMENT_SHADER 0x8B30,
        Vertex = GL_VERTEX_SHADER 0x8B31,
    }
    pub(crate) Mode "a drawing mode" {
        Points = GL_POINTS 0,
        Lines = GL_LINES 1,
        LineLoop = GL_LINE_LOOP 2,
        LineStrip = GL_LINE_STRIP 3,
        Triangles = GL_TRIANGLES 4,
        TriangleStrip = GL_TRIANGLE_STRIP 5,
        TriangleFan = GL_TRIANGLE_FAN 6,
    }
    pub(crate) BufferTarget "a buffer target" {
        Array = GL_ARRAY_BUFFER 0x8892,
        Elements = GL_ELEMENT_ARRAY_BUFFER 0x8893,
    }
    pub(crate) Usage "a usage" {
        Stream = GL_STREAM_DRAW 0x88E0,
        Static = GL_STATIC_DRAW 0x88E4,
        Dynamic = GL_DYNAMIC_DRAW 0x88E8,
    }
    pub(crate) DataType "a data type" {
        Byte = GL_BYTE 0x1400,
        UnsignedByte = GL_UNSIGNED_BYTE 0x1401,
        Short = GL_SHORT 0x1402,
        UnsignedShort = GL_UNSIGNED_SHORT 0x1403,
        Int = GL_INT 0x1404,
        UnsignedInt = GL_UNSIGNED_INT 0x1405,
        Float = GL_FLOAT 0x1406,
    }
    pub(crate) Capability "a capability" {
        CullFace = GL_CULL_FACE 0x0B44,
        DepthTest = GL_DEPTH_TEST 0x0B71,
        Dither = GL_DITHER 0x0BD0,
        Blend = GL_BLEND 0x0BE2,
        ScissorTest = GL_SCISSOR_TEST 0x0C11,
    }
    /// What a colour is multiplied by in blending.
    pub BlendFactor "a blend factor" {
        Zero = GL_ZERO 0,
        One = GL_ONE 1,
        SourceColor = GL_SRC_COLOR 0x0300,
        OneMinusSourceColor = GL_ONE_MINUS_SRC_COLOR 0x0301,
        SourceAlpha = GL_SRC_ALPHA 0x0302,
        OneMinusSourceAlpha = GL_ONE_MINUS_SRC_ALPHA 0x0303,
        DestinationAlpha = GL_DST_ALPHA 0x0304,
        OneMinusDestinationAlpha = GL_ONE_MINUS_DST_ALPHA 0x0305,
        DestinationColor = GL_DST_COLOR 0x0306,
        OneMinusDestinationColor = GL_ONE_MINUS_DST_COLOR 0x0307,
        SourceAlphaSaturate = GL_SRC_ALPHA_SATURATE 0x0308,
    }
    /// The depth test.
    pub Comparison "a depth function" {
        Never = GL_NEVER 0x0200,
        Less = GL_LESS 0x0201,
        Equal = GL_EQUAL 0x0202,
        LessOrEqual = GL_LEQUAL 0x0203,
        Greater = GL_GREATER 0x0204,
        NotEqual = GL_NOTEQUAL 0x0205,
        GreaterOrEqual = GL_GEQUAL 0x0206,
        Always = GL_ALWAYS 0x0207,
    }
    /// Which triangles are culled. A front face runs anticlockwise.
    pub Faces "a face" {
        Front = GL_FRONT 0x0404,
        Back = GL_BACK 0x0405,
    }
    pub(crate) TextureTarget "a texture target" {
        Flat = GL_TEXTURE_2D 0x0DE1,
    }
    pub(crate) TextureParameter "a texture parameter" {
        MagFilter = GL_TEXTURE_MAG_FILTER 0x2800,
        MinFilter = GL_TEXTURE_MIN_FILTER 0x2801,
        WrapS = GL_TEXTURE_WRAP_S 0x2802,
        WrapT = GL_TEXTURE_WRAP_T 0x2803,
    }
    /// How texels are mixed.
    pub Filter "a filter" {
        Nearest = GL_NEAREST 0x2600,
        Linear = GL_LINEAR 0x2601,
    }
    pub(crate) MipmapFilter "a filter" {
        NearestNearest = GL_NEAREST_MIPMAP_NEAREST 0x2700,
        LinearNearest = GL_LINEAR_MIPMAP_NEAREST 0x2701,
        NearestLinear = GL_NEAREST_MIPMAP_LINEAR 0x2702,
        LinearLinear = GL_LINEAR_MIPMAP_LINEAR 0x2703,
    }
    /// What lies beyond a texture's edge.
    pub Wrap "a wrap mode" {
        Repeat = GL_REPEAT 0x2901,
        Clamp = GL_CLAMP_TO_EDGE 0x812F,
        Mirror = GL_MIRRORED_REPEAT 0x8370,
    }
    pub(crate) ErrorCode "an error" {
        InvalidEnum = GL_INVALID_ENUM 0x0500,
        InvalidValue = GL_INVALID_VALUE 0x0501,
        InvalidOperation = GL_INVALID_OPERATION 0x0502,
        OutOfMemory = GL_OUT_OF_MEMORY 0x0505,
    }
}

impl ErrorCode {
    pub(crate) fn name(self) -> &'static str {
        ENUMERATED.iter().find(|entry| entry.1 == self as i64).map_or("", |entry| entry.0)
    }
}

pub(crate) const DEPTH_BIT: i64 = 0x0100;
pub(crate) const STENCIL_BIT: i64 = 0x0400;
pub(crate) const COLOR_BIT: i64 = 0x4000;
pub(crate) const FIRST_TEXTURE_UNIT: i64 = 0x84C0;
pub(crate) const TEXTURE_UNITS: usize = 16;
/// How many locations there are for vertex attributes.
pub(crate) const ATTRIBUTES: usize = 16;

/// The script constants that belong to no enumeration.
pub(crate) const OTHERS: [(&str, i64); 6] = [
    ("GL_FALSE", 0),
    ("GL_TRUE", 1),
    ("GL_NO_ERROR", 0),
    ("GL_DEPTH_BUFFER_BIT", DEPTH_BIT),
    ("GL_STENCIL_BUFFER_BIT", STENCIL_BIT),
    ("GL_COLOR_BUFFER_BIT", COLOR_BIT),
];

impl DataType {
    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::Byte | Self::UnsignedByte => 1,
            Self::Short | Self::UnsignedShort => 2,
            Self::Int | Self::UnsignedInt | Self::Float => 4,
        }
    }
}
