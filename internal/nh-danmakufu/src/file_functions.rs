//! Files. Scripts read those inside the root. What they write goes to their mod's own storage, where
//! later reads find it first.

use std::collections::BTreeMap;

use nh_core::Vm;
use nh_core::raw::danmakufu::{self, Header, ScriptKind, normalize_path};
use nh_core::raw::{Context, Fault, Value};
use nh_shots::ObjectId;
use serde::{Deserialize, Serialize};

use crate::binary_files::Bytes;
use crate::constants::{Info, ObjectType, ScriptType};
use crate::datum::Datum;
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::files::folder_part;
use crate::objects::create_effect;
use crate::values::{Given, Path, Whole};

/// How much of a script is read for its header.
pub(crate) const HEADER_BYTES: usize = 1 << 13;

/// A file that a script has opened. Every later release must be able to read this type.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct OpenFile {
    /// The key that it is stored under, if it may be written.
    key: Option<String>,
    lines: Vec<String>,
    /// A binary file has this, and no lines.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) binary: Option<Bytes>,
}

impl OpenFile {
    pub(crate) fn bytes(&self) -> usize {
        self.size() + size_of_val(&self.lines[..])
    }

    /// How long the file is, with a line break taken as one byte.
    fn size(&self) -> usize {
        let of_lines =
            self.lines.iter().map(|line| line.len() + 1).sum::<usize>().saturating_sub(1);
        self.binary.as_ref().map_or(of_lines, |binary| binary.all.len())
    }

    fn of_text(text: &str) -> Self {
        Self { lines: text.lines().map(str::to_owned).collect(), ..Self::default() }
    }

    fn of_bytes(bytes: Bytes) -> Self {
        Self { binary: Some(bytes), ..Self::default() }
    }

    fn to_stored(&self) -> String {
        self.binary.as_ref().map_or_else(|| self.lines.join("\n"), Bytes::to_stored)
    }
}

fn file_key(written: &str) -> String {
    format!("file:{}", normalize_path(written).to_lowercase())
}

/// The header of a script, from up to [`HEADER_BYTES`] of its start.
pub(crate) fn header_of(bytes: &[u8]) -> Header {
    // A cut in the middle of a letter could change which encoding the text is taken to have.
    let last_break = bytes.iter().rposition(|&byte| byte == b'\n');
    let whole_lines =
        last_break.filter(|_| bytes.len() == HEADER_BYTES).map_or(bytes.len(), |at| at & !1);
    danmakufu::parse_header(&bytes[..whole_lines]).unwrap_or_default()
}

fn type_of(header: &Header) -> Option<ScriptType> {
    header.kind.map(|kind| match kind {
        ScriptKind::Single => ScriptType::Single,
        ScriptKind::Plural => ScriptType::Plural,
        ScriptKind::Stage => ScriptType::Stage,
        ScriptKind::Package => ScriptType::Package,
        ScriptKind::Player => ScriptType::Player,
    })
}

impl Stage<'_> {
    fn stored(&self, context: &mut Context<'_, '_>, key: &str) -> Result<Option<String>, Fault> {
        let text = self.host().files.as_ref().and_then(|files| files.stored(key));
        context.pay(1000 + text.as_ref().map_or(0, String::len)).map(|()| text)
    }

    fn store(&self, context: &mut Context<'_, '_>, key: &str, text: &str) -> Result<bool, Fault> {
        context.pay(5000 + text.len())?;
        Ok(self.host().files.as_ref().is_some_and(|files| files.store(key, text)))
    }

    fn open(
        &mut self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
        written: &str,
        may_write: bool,
    ) -> Result<bool, Fault> {
        let (key, is_binary) =
            (file_key(written), self.type_of(id) == Some(ObjectType::BinaryFile));
        let of_stored = |text: &str| match is_binary {
            true => OpenFile::of_bytes(Bytes::from_stored(text)),
            false => OpenFile::of_text(text),
        };
        let file = match (self.stored(context, &key)?, self.find(context, written)?) {
            (Some(text), _) => Some(of_stored(&text)),
            (None, Some(path)) => self.read(context, &path)?.and_then(|bytes| match is_binary {
                true => Some(OpenFile::of_bytes(Bytes::new(bytes.to_vec()))),
                false => danmakufu::decode(&bytes).as_deref().map(OpenFile::of_text),
            }),
            (None, None) => may_write.then(|| of_stored("")),
        };
        let Some(file) = file.filter(|_| self.exists(id)) else { return Ok(false) };
        self.reserve(context, file.bytes())?;
        self.fight.files.insert(id, OpenFile { key: may_write.then_some(key), ..file });
        Ok(true)
    }

    /// A line of an open file, counted from 1.
    fn line(
        &self,
        context: &mut Context<'_, '_>,
        id: ObjectId,
        number: u32,
    ) -> Result<String, Fault> {
        let line = self
            .fight
            .files
            .get(&id)
            .and_then(|file| file.lines.get((number as usize).checked_sub(1)?));
        context.pay(line.map_or(0, String::len) / 8).map(|()| line.cloned().unwrap_or_default())
    }

    fn header(&mut self, context: &mut Context<'_, '_>, written: &str) -> Result<Header, Fault> {
        let Some(path) = self.find(context, written)? else { return Ok(Header::default()) };
        let bytes = self.read_start(context, &path, HEADER_BYTES)?.unwrap_or_default();
        context.pay(bytes.len()).map(|()| header_of(&bytes))
    }

    fn save_area<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
        key: &str,
    ) -> Result<bool, Fault> {
        let areas = danmakufu::common_table(context, danmakufu::AREAS)?;
        let Some(area) = context.entry(areas, name)? else { return Ok(false) };
        let entries =
            area.entries().filter_map(|(key, value)| Some((key.as_text()?.to_owned(), value)));
        let saved: BTreeMap<_, _> = entries
            .map(|(key, value)| Ok((key, Datum::of(context, value, 0)?)))
            .collect::<Result<_, Fault>>()?;
        self.store(context, key, &ron::to_string(&saved).unwrap_or_default())
    }

    fn load_area<'gc>(
        &mut self,
        context: &mut Context<'_, 'gc>,
        name: Value<'gc>,
        key: &str,
    ) -> Result<bool, Fault> {
        let Some(saved) = self
            .stored(context, key)?
            .and_then(|text| ron::from_str::<BTreeMap<String, Datum>>(&text).ok())
        else {
            return Ok(false);
        };
        let (areas, area) =
            (danmakufu::common_table(context, danmakufu::AREAS)?, context.table(&[])?);
        for (key, datum) in &saved {
            let (key, value) = (context.text(key), datum.give(context));
            context.set_entry(area, key, Some(value))?;
        }
        context.set_entry(areas, name, Some(area)).map(|()| true)
    }
}

fn area_key(name: &str) -> String {
    format!("area:{name}")
}

fn file_name(path: &str) -> &str {
    &path[folder_part(path).len()..]
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "An array of the files in a folder."
        fn GetFilePathList(folder: Path) |context, stage| stage.list(context, folder.0, false)?;
        "An array of the folders in a folder."
        fn GetDirectoryList(folder: Path) |context, stage| stage.list(context, folder.0, true)?;
        "An array of the scripts in a folder that are of a `TYPE_SCRIPT_`."
        fn GetScriptPathList(folder: Path, _type: Option<ScriptType>) |context, stage| {
            let mut scripts = Vec::new();
            for path in stage.list(context, folder.0, false)? {
                let kind = type_of(&stage.header(context, &path)?);
                scripts.extend((kind.is_some() && [kind, Some(ScriptType::All)].contains(&_type)).then_some(path));
            }
            scripts
        };
        "What a script's header says, by an `INFO_SCRIPT_` key."
        fn GetScriptInfoA1(path: Path, key: Option<Info>) |context, stage| {
            let header = stage.header(context, path.0)?;
            let text = match key {
                Some(Info::ScriptType) => return Ok(type_of(&header).map(ScriptType::number).give(context)),
                Some(Info::ScriptPath) => Some(path.0.to_owned()),
                Some(Info::ScriptId) => header.id,
                Some(Info::ScriptTitle) => header.title,
                Some(Info::ScriptText) => header.text,
                Some(Info::ScriptImage) => header.image,
                Some(Info::ScriptReplayName) => header.replay_name,
                _ => None,
            };
            text.unwrap_or_default()
        };
        "Makes an `OBJ_FILE_TEXT` or an `OBJ_FILE_BINARY`."
        fn ObjFile_Create(_type: Option<ObjectType>) |context, stage| create_effect(stage, context, _type)?;
        "Reads a file, and gives whether it was found."
        fn ObjFile_Open(file: ObjectId, path: Path) |context, stage| stage.open(context, file, path.0, false)?;
        "Like `ObjFile_Open`, for a file that may be new and is to be written."
        fn ObjFile_OpenNW(file: ObjectId, path: Path) |context, stage| stage.open(context, file, path.0, true)?;
        "Writes it to the mod's own storage, and gives whether there was room."
        fn ObjFile_Store(file: ObjectId) |context, stage| match stage.fight.files.get(&file) {
            Some(open @ OpenFile { key: Some(key), .. }) => stage.store(context, key, &open.to_stored())?,
            _ => false,
        };
        "How many bytes it has."
        fn ObjFile_GetSize(file: ObjectId) |context, stage| {
            context.pay(stage.fight.files.get(&file).map_or(0, |it| it.lines.len()))?;
            stage.fight.files.get(&file).map(|it| Whole::of(it.size()))
        };
        "How many lines it has."
        fn ObjFileT_GetLineCount(file: ObjectId) |_, stage| stage.fight.files.get(&file).map(|it| Whole::of(it.lines.len()));
        "A line, counted from 1."
        fn ObjFileT_GetLineText(file: ObjectId, line: u32) |context, stage| stage.line(context, file, line)?;
        "An array of the parts of a line between any of the letters of `separators`."
        fn ObjFileT_SplitLineText(file: ObjectId, line: u32, separators: Path) |context, stage| {
            let line = stage.line(context, file, line)?;
            context.pay(line.len() * (8 + separators.0.len() / 8))?;
            line.split(|letter| separators.0.contains(letter)).map(str::to_owned).collect::<Vec<_>>()
        };
        "Adds a line."
        fn ObjFileT_AddLine(file: ObjectId, text: Value) |context, stage| {
            let line = danmakufu::text_of(context, text)?.as_text().unwrap_or_default();
            stage.reserve(context, size_of::<String>() + line.len())?;
            stage.fight.files.get_mut(&file).map(|it| it.lines.push(line.to_owned()))
        };
        "Drops every line."
        fn ObjFileT_ClearLine(file: ObjectId) |_, stage| stage.fight.files.get_mut(&file).map(|it| it.lines.clear());
        "Keeps an area of common data in the mod's own storage, and gives whether it could."
        fn SaveCommonDataAreaA1(area: Path) |context, stage| { let name = context.text(area.0); stage.save_area(context, name, &area_key(area.0))? };
        "Brings back what `SaveCommonDataAreaA1` has kept, and gives whether there was any."
        fn LoadCommonDataAreaA1(area: Path) |context, stage| { let name = context.text(area.0); stage.load_area(context, name, &area_key(area.0))? };
        "Like `SaveCommonDataAreaA1`, under the name of a path."
        fn SaveCommonDataAreaA2(area: Path, path: Path) |context, stage| { let name = context.text(area.0); stage.save_area(context, name, &file_key(path.0))? };
        "Like `LoadCommonDataAreaA1`, under the name of a path."
        fn LoadCommonDataAreaA2(area: Path, path: Path) |context, stage| { let name = context.text(area.0); stage.load_area(context, name, &file_key(path.0))? };
    }
    functions! { vm, fights, sx;
        "Replaces a line, counted from 1."
        fn ObjFileT_SetLineText(file: ObjectId, line: u32, text: Value) |context, stage| {
            let text = danmakufu::text_of(context, text)?.as_text().unwrap_or_default();
            stage.reserve(context, text.len())?;
            stage.fight.files.get_mut(&file).and_then(|it| it.lines.get_mut((line as usize).checked_sub(1)?)).map(|line| text.clone_into(line))
        };
        "Whether there is such a file."
        fn IsFileExists(path: Path) |context, stage| stage.find(context, path.0)?.is_some() || stage.stored(context, &file_key(path.0))?.is_some();
        "Whether there is such a folder."
        fn IsDirectoryExists(path: Path) |context, stage| stage.find(context, path.0)?.is_some();
        "The last part of a path."
        fn GetFileName(path: Path) |_, _| file_name(path.0).to_owned();
        "The last part of a path, up to its last dot."
        fn GetFileNameWithoutExtension(path: Path) |_, _| file_name(path.0).rsplit_once('.').map_or(file_name(path.0), |parts| parts.0).to_owned();
        "The end of a path, from its last dot."
        fn GetFileExtension(path: Path) |_, _| file_name(path.0).rfind('.').map_or("", |dot| &file_name(path.0)[dot..]).to_owned();
    }
}
