//! What a name means, and what becomes of one that means nothing.

use super::cursor::Parser;
use super::scopes::{EntryId, Readiness, Role};
use super::token::Kind;
use crate::Signature;
use crate::catalogue::{Family, danmakufu_constant};
use crate::error::{nearest, shorten};
use crate::language::{Literal, Number};
use crate::signature::HostKind;
use crate::source::Span;

/// The prefixes of Danmakufu's functions and constants for looks and sound. Both dialects ignore an
/// unknown name that starts with one.
const COSMETIC: [&str; 16] = [
    "ObjRender_",
    "ObjPrim_",
    "ObjSprite2D_",
    "ObjSprite3D_",
    "ObjSpriteList2D_",
    "ObjSound_",
    "ObjText_",
    "ObjShader_",
    "ObjStLaser_SetSource",
    "Obj_SetRenderPriority",
    "Obj_SetVisible",
    "Set2DCamera",
    "BLEND_",
    "OBJ_SPRITE_",
    "OBJ_PRIMITIVE_",
    "PRIMITIVE_",
];

/// Parts of the names of the engine's other functions and constants that only show things: 3D,
/// shaders, render targets, windows, replays and the menus around a fight.
const FOR_SHOW: [&str; 42] = [
    "Camera",
    "CAMERA_",
    "Fog",
    "Mesh",
    "Shader",
    "Texture",
    "RenderTarget",
    "InvalidRenderPriority",
    "Matrix",
    "3D",
    "SnapShot",
    "FILTER_",
    "CULL_",
    "IFF_",
    "CHARSET_",
    "Window",
    "Fullscreen",
    "Monitor",
    "Config",
    "AntiAliasing",
    "Visualization",
    "Replay",
    "REPLAY_",
    "RESULT_",
    "SceneScriptPath",
    "PauseScriptPath",
    "SkipMode",
    "EV_PAUSE_",
    "EV_APP_",
    "Sound",
    "SOUND_",
    "ObjParticleList_",
    "ObjShot_SetDelay",
    "DELAY_",
    "Rounding",
    "ObjCrLaser_SetTip",
    "ObjStLaser_SetEnd",
    "ObjStLaser_SetDelay",
    "RenderScore",
    "Cache",
    "UnloadScript",
    "Unfocused",
];

fn starts_with_any(name: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| name.starts_with(start))
}

/// Whether a fight plays the same without the engine's function or constant of this name.
fn cannot_change_play(name: &str) -> bool {
    starts_with_any(name, &COSMETIC) || FOR_SHOW.iter().any(|part| name.contains(part))
}

pub(super) enum Meaning<'a> {
    /// A variable or a routine that the script declares.
    Own(EntryId),
    /// A built-in or a host's function.
    Native(&'a Signature),
    /// A value that the host gives anew each time it is read.
    Property,
    Constant(Literal),
    /// `GetCurrentScriptDirectory`, whose result is known at compile time.
    ScriptDirectory,
    /// An unknown name, taken to be something of the engine's that is not simulated.
    Ignored,
    /// An undefined name, for which an error has been reported.
    Nothing,
}

impl<'a> Parser<'a> {
    /// The meaning of the name just consumed.
    pub(super) fn meaning(&mut self, name: &'a str, span: Span) -> Meaning<'a> {
        let count = if self.peek() == Kind::LeftParen { self.count_items(self.at) } else { 0 };
        self.meaning_for(name, span, Some(count))
    }

    /// The meaning of a name that is given `count` arguments, if that is known.
    pub(super) fn meaning_for(
        &mut self,
        name: &'a str,
        span: Span,
        count: Option<usize>,
    ) -> Meaning<'a> {
        // ph3 has no function values, so a variable can never be what a call means.
        let wants_routine = self.is_ph3() && self.peek() == Kind::LeftParen;
        let own = self.scopes.all(name).find(|(_, entry)| match entry.role {
            Role::Routine { parameters, .. } => {
                !self.is_sx() || count.is_none_or(|count| count == parameters)
            }
            _ => !wants_routine && entry.readiness != Readiness::Initialising,
        });
        let innermost = || self.scopes.all(name).next().map(|(id, _)| Meaning::Own(id));
        match own.map(|(id, _)| Meaning::Own(id)).or_else(|| self.predefined(name)) {
            // The engines have overloads that differ from version to version.
            Some(Meaning::Native(signature))
                if signature.kind == HostKind::Danmakufu
                    && (self.is_sx() || starts_with_any(name, &COSMETIC))
                    && let Some(count) = count.filter(|&count| !signature.arity.allows(count)) =>
            {
                innermost().unwrap_or_else(|| {
                    self.unknown_form(name, span, signature.arity_message(count))
                })
            }
            known => known.or_else(innermost).unwrap_or_else(|| self.unknown(name, span)),
        }
    }

    fn unknown_form(&mut self, name: &'a str, span: Span, reason: String) -> Meaning<'a> {
        self.warn(span, format!("this call of `{name}` is ignored"), reason);
        if self.unknown_names.insert(name) {
            self.ignored_names.push(name);
        }
        Meaning::Ignored
    }

    fn predefined(&self, name: &str) -> Option<Meaning<'a>> {
        let environment = self.environment;
        let constant = match name {
            "true" | "false" => Some(Literal::Bool(name == "true")),
            "nil" => (!self.is_ph3()).then_some(Literal::Nil),
            "pi" => Some(Literal::Float(std::f64::consts::PI)),
            "NULL" => Some(Literal::Float(0.0)),
            "GetCurrentScriptDirectory" => return Some(Meaning::ScriptDirectory),
            _ => match environment.constants.get(name) {
                Some(&Literal::Int(whole)) if !self.is_sx() => Some(Literal::Float(whole as f64)),
                Some(other) => Some(other.clone()),
                None if environment.function(name).is_some() => None,
                None => environment
                    .danmakufu_constants
                    .get(name)
                    .copied()
                    .or_else(|| danmakufu_constant(name))
                    .map(|number| {
                        let whole = Number::Float(number).exact_int().filter(|_| self.is_sx());
                        whole.map_or(Literal::Float(number), Literal::Int)
                    }),
            },
        };
        let host = environment.function(name).map(|id| &environment.functions[id.0 as usize]);
        constant.map(Meaning::Constant).or(match host {
            Some(function) if function.kind == HostKind::Property => Some(Meaning::Property),
            Some(function) => Some(Meaning::Native(function)),
            None => Family::Danmakufu.find(name).map(|id| Meaning::Native(id.signature())),
        })
    }

    /// Whether the unknown name just consumed is taken to be the engine's, and so ignored. Every
    /// name of the engine's starts with a capital, so any other is a slip, unless it is a call that
    /// a missing stock file may have declared. SV4 ignores only the cosmetic names.
    fn is_engines(&self, name: &str) -> bool {
        let may_be = name.starts_with(|c: char| c.is_ascii_uppercase())
            || (self.lacks_stock_file && self.peek() == Kind::LeftParen);
        !self.is_assignment_ahead()
            && ((self.is_ph3() && may_be) || starts_with_any(name, &COSMETIC))
    }

    fn is_assignment_ahead(&self) -> bool {
        let mut at = self.at;
        while self.script.kind(at) == Kind::LeftBracket {
            at = self.script.after(at);
        }
        self.script.kind(at).assigns()
    }

    fn unknown(&mut self, name: &'a str, span: Span) -> Meaning<'a> {
        // Searching for a near name takes time, and a file may hold any number of unknown ones.
        const MOST_SUGGESTIONS: usize = 300;
        let (is_engines, is_new) = (self.is_engines(name), self.unknown_names.insert(name));
        if is_engines && !is_new || self.errors.is_full() {
            return Meaning::Ignored;
        }
        let environment = self.environment;
        let known = (self.scopes.names())
            .chain(environment.functions.iter().map(Signature::name))
            .chain(environment.danmakufu_constants.keys().map(|name| name.as_str()))
            .chain(Family::Danmakufu.names().map(|name| name as &str))
            .take(if self.unknown_names.len() < MOST_SUGGESTIONS { usize::MAX } else { 0 });
        let near = nearest(name, known).map(|near| format!("did you mean `{near}`?"));
        let shown = shorten(name, 80);
        if is_engines {
            let is_cosmetic = cannot_change_play(name);
            let effect = match is_cosmetic {
                true => {
                    "nh does not simulate it, so it does nothing and counts as 0; that cannot change play"
                }
                false => {
                    "nh does not simulate it, so it does nothing and counts as 0, which could change play"
                }
            };
            let help = match near.filter(|_| !is_cosmetic) {
                Some(near) => format!("{effect}; if it is a slip, {near}"),
                None => effect.to_owned(),
            };
            self.warn(span, format!("`{shown}` is ignored"), help);
            self.ignored_names.push(name);
            return Meaning::Ignored;
        }
        let help = match name {
            "for" => "count with `ascent (i in 0..n)`, or use `while`".to_owned(),
            "switch" => "write `alternative (x) case (a) { … } others { … }`".to_owned(),
            _ => near.unwrap_or("declare it with `let`, or `#include` the file that does".into()),
        };
        // An earlier mention may have been let off with a warning.
        if is_new || self.errors.is_empty() {
            self.mistake_about_host(span, format!("undefined name `{shown}`"), help);
        }
        Meaning::Nothing
    }
}
