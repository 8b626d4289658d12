//! The constants of Danmakufu's engine. Their values are nh's own, apart from the few that scripts
//! count on.

use nh_core::Vm;
use nh_core::raw::{Fault, Value, danmakufu};
use nh_shots::Event;
use serde::{Deserialize, Serialize};

use crate::values::{Argument, NO_CHANGE, Whole};
use crate::{graphics, keys};

/// Declares enums whose variants are script constants, numbered from a first value. An argument of
/// type `Option<Enum>` is `None` for any other number. Scripts save these numbers, so a new variant
/// goes at the end.
macro_rules! choices {
    ($($type:ident from $first:literal { $($variant:ident $name:literal,)* })*) => {
        $(
            #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
            pub(crate) enum $type { $($variant,)* }

            impl $type {
                pub(crate) const ALL: &[(Self, &str)] = &[$((Self::$variant, $name),)*];

                pub(crate) fn number(self) -> Whole {
                    Whole($first + self as i64)
                }

                pub(crate) fn numbered(number: f64) -> Option<Self> {
                    Self::ALL.get(usize::try_from((number as i64).checked_sub($first)?).ok()?).map(|choice| choice.0)
                }
            }

            impl Argument<'_> for Option<$type> {
                fn read(value: Value<'_>) -> Result<Self, Fault> {
                    f64::read(value).map($type::numbered)
                }
            }
        )*

        fn define_choices(vm: &mut Vm) {
            $($(danmakufu::define(vm, $name, $type::$variant.number().0 as f64);)*)*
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
        Primitive "OBJ_PRIMITIVE_2D",
        Sprite "OBJ_SPRITE_2D",
        SpriteList "OBJ_SPRITE_LIST_2D",
        Particles "OBJ_PARTICLE_LIST_2D",
        Primitive3d "OBJ_PRIMITIVE_3D",
        Sprite3d "OBJ_SPRITE_3D",
        Trajectory3d "OBJ_TRAJECTORY_3D",
        Particles3d "OBJ_PARTICLE_LIST_3D",
        Text "OBJ_TEXT",
        Sound "OBJ_SOUND",
        TextFile "OBJ_FILE_TEXT",
        BinaryFile "OBJ_FILE_BINARY",
        Item "OBJ_ITEM",
        Spell "OBJ_SPELL",
        SpellManager "OBJ_SPELL_MANAGE",
        Pattern "OBJ_SHOT_PATTERN",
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
        StepsLeft "INFO_REMAIN_STEP_COUNT",
        StepSingles "INFO_ACTIVE_STEP_LIFE_COUNT",
        StepShares "INFO_ACTIVE_STEP_LIFE_RATE_LIST",
        IsLastStep "INFO_IS_LAST_STEP",
        ItemScore "INFO_ITEM_SCORE",
        ItemType "INFO_ITEM_TYPE",
        Rect "INFO_RECT",
        DelayColor "INFO_DELAY_COLOR",
        Blend "INFO_BLEND",
        Collision "INFO_COLLISION",
        Collisions "INFO_COLLISION_LIST",
        Exists "INFO_EXISTS",
        Path "INFO_PATH",
        IsFixedAngle "INFO_IS_FIXED_ANGLE",
        SampleRate "INFO_SAMPLE_RATE",
        Position "INFO_POSITION",
        PositionSample "INFO_POSITION_SAMPLE",
        Length "INFO_LENGTH",
        LengthSample "INFO_LENGTH_SAMPLE",
        ScriptType "INFO_SCRIPT_TYPE",
        ScriptPath "INFO_SCRIPT_PATH",
        ScriptId "INFO_SCRIPT_ID",
        ScriptTitle "INFO_SCRIPT_TITLE",
        ScriptText "INFO_SCRIPT_TEXT",
        ScriptImage "INFO_SCRIPT_IMAGE",
        ScriptReplayName "INFO_SCRIPT_REPLAY_NAME",
    }
    Clearing from 300 {
        All "TYPE_ALL",
        Unresisting "TYPE_SHOT",
        Immediate "TYPE_IMMEDIATE",
        Fade "TYPE_FADE",
        Item "TYPE_ITEM",
        Child "TYPE_CHILD",
    }
    Side from 400 {
        All "TARGET_ALL",
        Enemy "TARGET_ENEMY",
        Player "TARGET_PLAYER",
    }
    Happening from 10 {
        StartStep "EV_START_BOSS_STEP",
        EndStep "EV_END_BOSS_STEP",
        StartSpell "EV_START_BOSS_SPELL",
        EndSpell "EV_END_BOSS_SPELL",
        GainSpell "EV_GAIN_SPELL",
        Shootdown "EV_PLAYER_SHOOTDOWN",
        Rebirth "EV_PLAYER_REBIRTH",
        Bomb "EV_PLAYER_SPELL",
        Hit "EV_HIT",
        Graze "EV_GRAZE",
        RequestBomb "EV_REQUEST_SPELL",
        GetItem "EV_GET_ITEM",
        ShotToItem "EV_DELETE_SHOT_TO_ITEM",
        ShotDeleted "EV_DELETE_SHOT_IMMEDIATE",
        ShotFaded "EV_DELETE_SHOT_FADE",
        PlayerShotSpent "EV_DELETE_SHOT_PLAYER",
    }
    PlayerState from 500 {
        Normal "STATE_NORMAL",
        Hit "STATE_HIT",
        Down "STATE_DOWN",
        End "STATE_END",
    }
    KeyState from 0 {
        Free "KEY_FREE",
        Push "KEY_PUSH",
        Pull "KEY_PULL",
        Hold "KEY_HOLD",
    }
    VirtualKey from 0 {
        Left "VK_LEFT",
        Right "VK_RIGHT",
        Up "VK_UP",
        Down "VK_DOWN",
        Ok "VK_OK",
        Cancel "VK_CANCEL",
        Shot "VK_SHOT",
        Bomb "VK_BOMB",
        Slow "VK_SLOWMOVE",
        User1 "VK_USER1",
        User2 "VK_USER2",
        Pause "VK_PAUSE",
    }
    BlendType from 0 {
        None "BLEND_NONE",
        Alpha "BLEND_ALPHA",
        AddRgb "BLEND_ADD_RGB",
        Add "BLEND_ADD_ARGB",
        Multiply "BLEND_MULTIPLY",
        Subtract "BLEND_SUBTRACT",
        Shadow "BLEND_SHADOW",
        Invert "BLEND_INV_DESTRGB",
    }
    ByteOrder from 0 {
        Little "ENDIAN_LITTLE",
        Big "ENDIAN_BIG",
    }
    Encoding from 0 {
        Local "CODE_ACP",
        Utf8 "CODE_UTF8",
        Utf16Little "CODE_UTF16LE",
        Utf16Big "CODE_UTF16BE",
    }
    Filter from 0 {
        None "FILTER_NONE",
        Point "FILTER_POINT",
        Linear "FILTER_LINEAR",
        Anisotropic "FILTER_ANISOTROPIC",
    }
    Topology from 1 {
        Points "PRIMITIVE_POINT_LIST",
        Lines "PRIMITIVE_LINELIST",
        LineStrip "PRIMITIVE_LINESTRIP",
        Triangles "PRIMITIVE_TRIANGLELIST",
        Strip "PRIMITIVE_TRIANGLESTRIP",
        Fan "PRIMITIVE_TRIANGLEFAN",
    }
    ItemType from -256 {
        Life "ITEM_1UP",
        SmallLife "ITEM_1UP_S",
        Spell "ITEM_SPELL",
        SmallSpell "ITEM_SPELL_S",
        Power "ITEM_POWER",
        SmallPower "ITEM_POWER_S",
        Point "ITEM_POINT",
        SmallPoint "ITEM_POINT_S",
        Bonus "ITEM_BONUS",
        User "ITEM_USER",
    }
    ItemMove from 600 {
        Down "ITEM_MOVE_DOWN",
        ToPlayer "ITEM_MOVE_TOPLAYER",
    }
    ScriptType from 700 {
        All "TYPE_SCRIPT_ALL",
        Player "TYPE_SCRIPT_PLAYER",
        Single "TYPE_SCRIPT_SINGLE",
        Plural "TYPE_SCRIPT_PLURAL",
        Stage "TYPE_SCRIPT_STAGE",
        Package "TYPE_SCRIPT_PACKAGE",
    }
    Status from 750 {
        Invalid "STATUS_INVALID",
        Loading "STATUS_LOADING",
        Loaded "STATUS_LOADED",
        Running "STATUS_RUNNING",
        Paused "STATUS_PAUSED",
        Closing "STATUS_CLOSING",
    }
    Division from 0 {
        Music "SOUND_BGM",
        Effect "SOUND_SE",
        Voice "SOUND_VOICE",
    }
    ShotOwner from 0 {
        Player "OWNER_PLAYER",
        Enemy "OWNER_ENEMY",
    }
    Layout from 0 {
        Fan "PATTERN_FAN",
        FanAimed "PATTERN_FAN_AIMED",
        Ring "PATTERN_RING",
        RingAimed "PATTERN_RING_AIMED",
        Arrow "PATTERN_ARROW",
        ArrowAimed "PATTERN_ARROW_AIMED",
        Polygon "PATTERN_POLYGON",
        PolygonAimed "PATTERN_POLYGON_AIMED",
        Ellipse "PATTERN_ELLIPSE",
        EllipseAimed "PATTERN_ELLIPSE_AIMED",
        ScatterAngle "PATTERN_SCATTER_ANGLE",
        ScatterSpeed "PATTERN_SCATTER_SPEED",
        Scatter "PATTERN_SCATTER",
        Line "PATTERN_LINE",
        LineAimed "PATTERN_LINE_AIMED",
        Rose "PATTERN_ROSE",
        RoseAimed "PATTERN_ROSE_AIMED",
    }
    Act from 0 {
        Wait "TRANSFORM_WAIT",
        AddSpeedAngle "TRANSFORM_ADD_SPEED_ANGLE",
        Turn "TRANSFORM_ANGULAR_MOVE",
        SlowAndChange "TRANSFORM_N_DECEL_CHANGE",
        Graphic "TRANSFORM_GRAPHIC_CHANGE",
        Blend "TRANSFORM_BLEND_CHANGE",
        ToSpeedAngle "TRANSFORM_TO_SPEED_ANGLE",
        PolarSimple "TRANSFORM_ADDPATTERN_A1",
        Polar "TRANSFORM_ADDPATTERN_A2",
        XySimple "TRANSFORM_ADDPATTERN_B1",
        Xy "TRANSFORM_ADDPATTERN_B2",
    }
}

/// The value of `TOPLAYER_CHANGE`, which a script passes for the angle to the player.
pub(crate) const TO_PLAYER: f64 = 16_777_216.0;
/// The value of `PATTERN_BASEPOINT_RESET`, which a script passes for the parent's position.
pub(crate) const FROM_PARENT: f64 = -65_536.0;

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
        ("EV_USER_COUNT", 100_000.0),
        ("EV_USER_SYSTEM", 2_000_000.0),
        ("EV_USER_STAGE", 3_000_000.0),
        ("EV_USER_PLAYER", 4_000_000.0),
        ("EV_USER_PACKAGE", 5_000_000.0),
        ("TOPLAYER_CHANGE", TO_PLAYER),
        ("UNCAPPED_MAX", TO_PLAYER),
        ("PATTERN_BASEPOINT_RESET", FROM_PARENT),
        ("REBIRTH_DEFAULT", FROM_PARENT),
        ("VK_SPELL", VirtualKey::Bomb.number().0 as f64),
        ("VK_USER_ID_STAGE", 256.0),
        ("VK_USER_ID_PLAYER", 512.0),
        ("KEY_INVALID", -1.0),
        ("BORDER_NONE", 0.0),
        ("BORDER_FULL", 1.0),
        ("BORDER_SHADOW", 2.0),
        ("ALIGNMENT_LEFT", 0.0),
        ("ALIGNMENT_RIGHT", 1.0),
        ("ALIGNMENT_CENTER", 2.0),
    ];
    for (name, value) in
        events.map(|(name, event)| (name, f64::from(event as u8))).into_iter().chain(others)
    {
        danmakufu::define(vm, name, value);
    }
    define_choices(vm);
    keys::define_aliases(vm);
    graphics::define_stock_constants(vm);
}
