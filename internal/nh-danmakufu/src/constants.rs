//! The constants of Danmakufu's engine. Their values are nh's own, apart from the few that scripts
//! count on.

use nh_core::Vm;
use nh_core::raw::{Fault, Value, danmakufu};
use nh_shots::Event;

use crate::graphics;
use crate::values::{Argument, NO_CHANGE};

/// Declares enums whose variants are script constants, numbered from a first value. An argument of
/// type `Option<Enum>` is `None` for any other number.
macro_rules! choices {
    ($($type:ident from $first:literal { $($variant:ident $name:literal,)* })*) => {
        $(
            #[derive(Clone, Copy, PartialEq, Eq)]
            pub(crate) enum $type { $($variant,)* }

            impl $type {
                const ALL: &[Self] = &[$(Self::$variant,)*];

                pub(crate) fn number(self) -> f64 {
                    f64::from($first + self as i32)
                }
            }

            impl Argument<'_> for Option<$type> {
                fn read(value: Value<'_>) -> Result<Self, Fault> {
                    let number = f64::read(value)?;
                    Ok($type::ALL.iter().copied().find(|choice| choice.number() == number))
                }
            }
        )*

        fn define_choices(vm: &mut Vm) {
            $($(danmakufu::define(vm, $name, $type::$variant.number());)*)*
        }
    };
}

choices! {
    ObjectType from 100 {
        Player "OBJ_PLAYER",
        Enemy "OBJ_ENEMY",
        Boss "OBJ_ENEMY_BOSS",
        BossScene "OBJ_ENEMY_BOSS_SCENE",
        Shot "OBJ_SHOT",
        LooseLaser "OBJ_LOOSE_LASER",
        StraightLaser "OBJ_STRAIGHT_LASER",
        CurveLaser "OBJ_CURVE_LASER",
    }
    Info from 200 {
        Life "INFO_LIFE",
        ShotDamageRate "INFO_DAMAGE_RATE_SHOT",
        BombDamageRate "INFO_DAMAGE_RATE_SPELL",
        ShotHitCount "INFO_SHOT_HIT_COUNT",
        Timer "INFO_TIMER",
        TimerFrames "INFO_TIMERF",
        WholeTimerFrames "INFO_ORGTIMERF",
        IsSpell "INFO_IS_SPELL",
        IsLastSpell "INFO_IS_LAST_SPELL",
        IsDurableSpell "INFO_IS_DURABLE_SPELL",
        SpellScore "INFO_SPELL_SCORE",
        PlayerHits "INFO_PLAYER_SHOOTDOWN_COUNT",
        PlayerBombs "INFO_PLAYER_SPELL_COUNT",
        CurrentLife "INFO_CURRENT_LIFE",
        FullLife "INFO_CURRENT_LIFE_MAX",
        StepLife "INFO_ACTIVE_STEP_TOTAL_LIFE",
        FullStepLife "INFO_ACTIVE_STEP_TOTAL_MAX_LIFE",
    }
    Clearing from 300 {
        All "TYPE_ALL",
        Unresisting "TYPE_SHOT",
        Immediate "TYPE_IMMEDIATE",
        Fade "TYPE_FADE",
        Item "TYPE_ITEM",
    }
    Side from 400 {
        All "TARGET_ALL",
        Enemy "TARGET_ENEMY",
        Player "TARGET_PLAYER",
    }
}

/// The value of `STATE_NORMAL`, the state that the player is always in.
pub(crate) const STATE_NORMAL: f64 = 500.0;

pub(crate) fn define(vm: &mut Vm) {
    let events = [
        ("EV_REQUEST_LIFE", Event::RequestLife),
        ("EV_REQUEST_TIMER", Event::RequestTimer),
        ("EV_REQUEST_IS_SPELL", Event::RequestIsSpell),
        ("EV_REQUEST_SPELL_SCORE", Event::RequestSpellScore),
        ("EV_REQUEST_IS_LAST_SPELL", Event::RequestIsLastSpell),
        ("EV_REQUEST_IS_DURABLE_SPELL", Event::RequestIsDurableSpell),
        ("EV_TIMEOUT", Event::Timeout),
    ];
    let others = [
        ("EV_USER", 1_000_000.0),
        ("NO_CHANGE", NO_CHANGE),
        ("ID_INVALID", -1.0),
        ("STATE_NORMAL", STATE_NORMAL),
        // The functions for keys are ignored, so every key reads as free.
        ("KEY_FREE", 0.0),
        ("KEY_PUSH", 1.0),
        ("KEY_PULL", 2.0),
        ("KEY_HOLD", 3.0),
    ];
    for (name, value) in
        events.map(|(name, event)| (name, f64::from(event as u8))).into_iter().chain(others)
    {
        danmakufu::define(vm, name, value);
    }
    define_choices(vm);
    graphics::define_stock_constants(vm);
}
