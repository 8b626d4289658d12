//! `ObjFileB_`: files that scripts read and write as bytes.

use nh_core::raw::{Context, Fault, danmakufu};
use nh_core::{Error, Vm};
use nh_shots::ObjectId;
use serde::{Deserialize, Serialize};

use crate::constants::{ByteOrder, Encoding};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::values::Whole;

/// The contents of a binary file, and how far a script has got in it. Every later release must be able to
/// read this type.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Bytes {
    pub(crate) all: Vec<u8>,
    at: usize,
    order: Option<ByteOrder>,
    encoding: Option<Encoding>,
}

impl Bytes {
    pub(crate) fn new(all: Vec<u8>) -> Self {
        Self { all, ..Self::default() }
    }

    /// The bytes as text, for the mod's storage: each is the character of its own number.
    pub(crate) fn to_stored(&self) -> String {
        self.all.iter().copied().map(char::from).collect()
    }

    pub(crate) fn from_stored(text: &str) -> Self {
        Self::new(text.chars().map(|letter| letter as u8).collect())
    }

    fn take(&mut self, count: usize) -> Result<&[u8], Fault> {
        let taken =
            self.all.get(self.at..).and_then(|rest| rest.get(..count)).ok_or_else(|| {
                Error::runtime("this reads past the end of the file")
                    .with_help("compare `ObjFileB_GetPointer` with `ObjFile_GetSize` first")
            })?;
        self.at += count;
        Ok(taken)
    }

    /// Turns a number's bytes from the file's order to the least significant first, or back.
    fn ordered<const N: usize>(&self, mut bytes: [u8; N]) -> [u8; N] {
        if self.order == Some(ByteOrder::Big) {
            bytes.reverse();
        }
        bytes
    }
}

impl Stage<'_> {
    fn binary(&mut self, id: ObjectId) -> Option<&mut Bytes> {
        self.fight.files.get_mut(&id)?.binary.as_mut()
    }

    /// The next number's bytes, least significant first. A file that is not open gives 0.
    fn read_number<const N: usize>(&mut self, id: ObjectId) -> Result<[u8; N], Fault> {
        let Some(file) = self.binary(id) else { return Ok([0; N]) };
        let bytes = file.take(N)?.try_into().unwrap_or([0; N]);
        Ok(file.ordered(bytes))
    }

    fn read_text(
        &mut self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
        count: u32,
    ) -> Result<String, Fault> {
        let Some(file) = self.binary(id) else { return Ok(String::new()) };
        // The decoder tells an encoding by the mark at the start.
        let mark: &[u8] = match file.encoding {
            Some(Encoding::Utf8) => b"\xEF\xBB\xBF",
            Some(Encoding::Utf16Little) => b"\xFF\xFE",
            Some(Encoding::Utf16Big) => b"\xFE\xFF",
            Some(Encoding::Local) | None => b"",
        };
        let bytes = [mark, file.take(count as usize)?].concat();
        context.pay(bytes.len())?;
        Ok(danmakufu::decode(&bytes).unwrap_or_default())
    }

    /// Writes a number's bytes, which are given least significant first. Gives how many were written.
    fn write_number<const N: usize>(
        &mut self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
        bytes: [u8; N],
    ) -> Result<Whole, Fault> {
        self.reserve(context, N)?;
        let Some(file) = self.binary(id) else { return Ok(Whole(0)) };
        let (bytes, start) = (file.ordered(bytes), file.at.min(file.all.len()));
        file.at = start + N;
        file.all.resize(file.all.len().max(file.at), 0);
        file.all[start..file.at].copy_from_slice(&bytes);
        Ok(Whole::of(N))
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Sets a binary file's order of bytes: `ENDIAN_LITTLE` or `ENDIAN_BIG`."
        fn ObjFileB_SetByteOrder(file: ObjectId, order: Option<ByteOrder>) |_, stage| stage.binary(file).map(|it| it.order = order);
        "Sets the encoding of its strings, by a `CODE_` constant."
        fn ObjFileB_SetCharacterCode(file: ObjectId, code: Option<Encoding>) |_, stage| stage.binary(file).map(|it| it.encoding = code);
        "The position of its next byte."
        fn ObjFileB_GetPointer(file: ObjectId) |_, stage| stage.binary(file).map(|it| Whole::of(it.at));
        "Goes to a position."
        fn ObjFileB_Seek(file: ObjectId, position: u32) |_, stage| stage.binary(file).map(|it| it.at = it.all.len().min(position as usize));
        "Reads one byte, as a bool."
        fn ObjFileB_ReadBoolean(file: ObjectId) |_, stage| stage.read_number(file)? != [0];
        "Reads a signed number of 1 byte."
        fn ObjFileB_ReadByte(file: ObjectId) |_, stage| Whole::of(i8::from_le_bytes(stage.read_number(file)?));
        "Reads a signed number of 2 bytes."
        fn ObjFileB_ReadShort(file: ObjectId) |_, stage| Whole::of(i16::from_le_bytes(stage.read_number(file)?));
        "Reads a signed number of 4 bytes."
        fn ObjFileB_ReadInteger(file: ObjectId) |_, stage| Whole::of(i32::from_le_bytes(stage.read_number(file)?));
        "Reads a signed number of 8 bytes."
        fn ObjFileB_ReadLong(file: ObjectId) |_, stage| Whole(i64::from_le_bytes(stage.read_number(file)?));
        "Reads a real of 4 bytes."
        fn ObjFileB_ReadFloat(file: ObjectId) |_, stage| f64::from(f32::from_le_bytes(stage.read_number(file)?));
        "Reads a real of 8 bytes."
        fn ObjFileB_ReadDouble(file: ObjectId) |_, stage| f64::from_le_bytes(stage.read_number(file)?);
        "Reads this many bytes, as a string."
        fn ObjFileB_ReadString(file: ObjectId, bytes: u32) |context, stage| stage.read_text(context, file, bytes)?;
    }
    functions! { vm, fights, sx;
        "Writes a bool as one byte, and gives how many bytes that was."
        fn ObjFileB_WriteBoolean(file: ObjectId, value: bool) |context, stage| stage.write_number(context, file, [value.into()])?;
        "Writes a number of 1 byte."
        fn ObjFileB_WriteByte(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, [value as i64 as u8])?;
        "Writes a number of 2 bytes."
        fn ObjFileB_WriteShort(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, (value as i64 as i16).to_le_bytes())?;
        "Writes a number of 4 bytes."
        fn ObjFileB_WriteInteger(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, (value as i64 as i32).to_le_bytes())?;
        "Writes a number of 8 bytes."
        fn ObjFileB_WriteLong(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, (value as i64).to_le_bytes())?;
        "Writes a real of 4 bytes."
        fn ObjFileB_WriteFloat(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, (value as f32).to_le_bytes())?;
        "Writes a real of 8 bytes."
        fn ObjFileB_WriteDouble(file: ObjectId, value: f64) |context, stage| stage.write_number(context, file, value.to_le_bytes())?;
    }
}
