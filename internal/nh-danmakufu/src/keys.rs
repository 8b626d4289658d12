//! Virtual keys, and the player that `autoplay` stands in for.

use std::collections::BTreeMap;

use nh_core::Vm;
use nh_core::raw::danmakufu;
use serde::{Deserialize, Serialize};

use crate::constants::{KeyState, VirtualKey};
use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::values::Whole;

/// The most keys of each kind that are followed.
const MOST_KEYS: usize = 256;

/// The key that each virtual key starts on, by the name of nh's constant.
const USUAL: [(VirtualKey, &str); 12] = [
    (VirtualKey::Left, "KEY_LEFT"),
    (VirtualKey::Right, "KEY_RIGHT"),
    (VirtualKey::Up, "KEY_UP"),
    (VirtualKey::Down, "KEY_DOWN"),
    (VirtualKey::Ok, "KEY_Z"),
    (VirtualKey::Cancel, "KEY_X"),
    (VirtualKey::Shot, "KEY_Z"),
    (VirtualKey::Bomb, "KEY_X"),
    (VirtualKey::Slow, "KEY_SHIFT_LEFT"),
    (VirtualKey::User1, "KEY_C"),
    (VirtualKey::User2, "KEY_V"),
    (VirtualKey::Pause, "KEY_ESCAPE"),
];

/// Danmakufu's names for keys, each with nh's, where the two differ.
const ALIASES: [(&str, &str); 28] = [
    ("RETURN", "ENTER"),
    ("BACK", "BACKSPACE"),
    ("LSHIFT", "SHIFT_LEFT"),
    ("RSHIFT", "SHIFT_RIGHT"),
    ("LCONTROL", "CONTROL_LEFT"),
    ("RCONTROL", "CONTROL_RIGHT"),
    ("LMENU", "ALT_LEFT"),
    ("RMENU", "ALT_RIGHT"),
    ("LWIN", "SUPER_LEFT"),
    ("RWIN", "SUPER_RIGHT"),
    ("EQUALS", "EQUAL"),
    ("LBRACKET", "BRACKET_LEFT"),
    ("RBRACKET", "BRACKET_RIGHT"),
    ("APOSTROPHE", "QUOTE"),
    ("GRAVE", "BACKQUOTE"),
    ("CAPITAL", "CAPS_LOCK"),
    ("NUMLOCK", "NUM_LOCK"),
    ("SCROLL", "SCROLL_LOCK"),
    ("PRIOR", "PAGE_UP"),
    ("NEXT", "PAGE_DOWN"),
    ("SYSRQ", "PRINT_SCREEN"),
    ("APPS", "CONTEXT_MENU"),
    ("ADD", "NUMPAD_ADD"),
    ("SUBTRACT", "NUMPAD_SUBTRACT"),
    ("MULTIPLY", "NUMPAD_MULTIPLY"),
    ("DIVIDE", "NUMPAD_DIVIDE"),
    ("DECIMAL", "NUMPAD_DECIMAL"),
    ("NUMPADENTER", "NUMPAD_ENTER"),
];

pub(crate) fn define_aliases(vm: &mut Vm) {
    let digits = (0..10).map(|digit| (format!("NUMPAD{digit}"), format!("NUMPAD_{digit}")));
    for (theirs, ours) in
        ALIASES.map(|(theirs, ours)| (theirs.to_owned(), ours.to_owned())).into_iter().chain(digits)
    {
        if let Some(code) = danmakufu::nh_constant(vm, &format!("KEY_{ours}")) {
            danmakufu::define(vm, &format!("KEY_{theirs}"), code as f64);
        }
    }
}

/// The code of the key that each of [`USUAL`] starts on.
pub(crate) type UsualCodes = Vec<(i64, i64)>;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Keys {
    /// The state of each virtual key that is not free.
    states: BTreeMap<i64, KeyState>,
    /// The key that a script has put each virtual key on.
    added: BTreeMap<i64, i64>,
    /// The state of each real key that a script has asked about.
    real: BTreeMap<i64, KeyState>,
}

impl KeyState {
    fn next(self, is_held: bool) -> Self {
        match (matches!(self, Self::Push | Self::Hold), is_held) {
            (false, false) => Self::Free,
            (false, true) => Self::Push,
            (true, true) => Self::Hold,
            (true, false) => Self::Pull,
        }
    }
}

impl Keys {
    fn state(&self, key: i64) -> KeyState {
        self.states.get(&key).copied().unwrap_or(KeyState::Free)
    }

    pub(crate) fn virtual_state(&self, key: VirtualKey) -> KeyState {
        self.state(key.number().0)
    }
}

fn put<T>(table: &mut BTreeMap<i64, T>, key: f64, value: T) {
    if table.len() < MOST_KEYS || table.contains_key(&(key as i64)) {
        table.insert(key as i64, value);
    }
}

impl Stage<'_> {
    /// Whether the player that plays by itself holds a key. It stays under an enemy, and keeps letting
    /// go of the keys that dialogue waits for.
    fn is_held_by_autoplay(&self, key: Option<VirtualKey>) -> bool {
        const CLOSE_ENOUGH: f64 = 4.0;
        let player = self.field.player.position;
        let spots =
            self.living_enemies().flat_map(|it| it.2.weak_spots()).map(|spot| spot.center - player);
        let aim = spots
            .filter(|offset| offset.y < 0.0)
            .map(|offset| offset.x)
            .min_by(|a, b| a.abs().total_cmp(&b.abs()));
        let is_tapping = self.ticks % 4 < 2;
        match key {
            Some(VirtualKey::Left) => aim.is_some_and(|aim| aim < -CLOSE_ENOUGH),
            Some(VirtualKey::Right) => aim.is_some_and(|aim| aim > CLOSE_ENOUGH),
            Some(VirtualKey::Shot) if aim.is_some() => self.ticks % 30 != 29,
            Some(VirtualKey::Shot | VirtualKey::Ok) => is_tapping,
            _ => false,
        }
    }

    /// Moves every key on to its state for this frame, unless another root has done so.
    pub(crate) fn read_keys(&mut self) {
        let now = self.ticks;
        if self.fight.keys_read_at.replace(now) == Some(now) {
            return;
        }
        let host = self.host();
        let is_held = |code| host.is_held.as_ref().is_some_and(|is_held| is_held(code));
        let places: BTreeMap<_, _> =
            host.usual_keys.iter().copied().chain(self.fight.keys.added.clone()).collect();
        let is_played = |key: i64| {
            host.rules.autoplay && self.is_held_by_autoplay(VirtualKey::numbered(key as f64))
        };
        let next = |(&key, &code): (&i64, &i64)| {
            (key, self.fight.keys.state(key).next(is_held(code) || is_played(key)))
        };
        let states = places.iter().map(next).filter(|it| it.1 != KeyState::Free).collect();
        let confirm = places
            .get(&VirtualKey::Ok.number().0)
            .copied()
            .filter(|_| is_played(VirtualKey::Ok.number().0));
        self.fight.keys.states = states;
        self.fight
            .keys
            .real
            .iter_mut()
            .for_each(|(&code, state)| *state = state.next(is_held(code) || confirm == Some(code)));
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    fights.host().usual_keys = USUAL
        .iter()
        .map(|&(key, name)| (key.number().0, danmakufu::nh_constant(vm, name).unwrap_or(-1)))
        .collect();
    functions! { vm, fights;
        "`KEY_PUSH`, `KEY_HOLD`, `KEY_PULL` or `KEY_FREE`, for a `VK_` key."
        fn GetVirtualKeyState(key: f64) |_, stage| stage.fight.keys.state(key as i64).number();
        "Sets a virtual key's state, for this frame."
        fn SetVirtualKeyState(key: f64, state: Option<KeyState>) |_, stage| state.map(|state| put(&mut stage.fight.keys.states, key, state));
        "Puts a virtual key on a real one. The button of a gamepad is not used."
        fn AddVirtualKey(key: f64, real: f64, _button: f64) |_, stage| put(&mut stage.fight.keys.added, key, real as i64);
        "The state of a real key, by its `KEY_` constant."
        fn GetKeyState(key: f64) |_, stage| {
            let state = stage.fight.keys.real.get(&(key as i64)).copied().unwrap_or(KeyState::Free);
            put(&mut stage.fight.keys.real, key, state);
            Whole(state.number().0)
        };
    }
}
