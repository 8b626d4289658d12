//! The screen, the field's place on it, the 2D camera and the clocks.

use glam::{DAffine2, DVec2, dvec2};
use nh_core::raw::danmakufu;
use nh_core::{ScriptId, Vm};
use nh_shots::{TICKS_PER_SECOND, direction};
use serde::{Deserialize, Serialize};

use crate::declare::functions;
use crate::fight::{Fights, Stage};
use crate::values::{Maybe, Whole};

/// The highest priority that the camera moves.
pub(crate) const LAST_WITH_CAMERA: u8 = 69;
pub(crate) const PLAYER_PRIORITY: u8 = 30;
pub(crate) const HIGHEST_PRIORITY: u8 = 100;
const LONGEST_SIDE: f64 = 8192.0;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Camera {
    /// The point of the field that is at its centre, if that has been set.
    focus: Option<DVec2>,
    ratio: DVec2,
    angle: f64,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Screen {
    pub(crate) size: DVec2,
    /// Where the field's top left is.
    pub(crate) corner: DVec2,
    /// The field's size in a fight that has its own, for a save to keep.
    pub(crate) field: DVec2,
    /// The lowest and the highest priority that are drawn in the field.
    pub(crate) priorities: [u8; 2],
    pub(crate) shot_priority: u8,
    pub(crate) item_priority: u8,
    camera: Camera,
    pub(crate) enemy_margins: [DVec2; 2],
}

impl Camera {
    const AT_REST: Self = Self { focus: None, ratio: DVec2::ONE, angle: 0.0 };
}

impl Default for Screen {
    fn default() -> Self {
        Self {
            size: dvec2(640.0, 480.0),
            corner: dvec2(32.0, 16.0),
            field: nh_shots::Field::default().size,
            priorities: [20, 80],
            shot_priority: 50,
            item_priority: 60,
            camera: Camera::AT_REST,
            enemy_margins: [DVec2::splat(64.0); 2],
        }
    }
}

impl Screen {
    pub(crate) fn is_in_field(&self, priority: u8) -> bool {
        (self.priorities[0]..=self.priorities[1]).contains(&priority)
    }

    /// What the camera does to a point that is drawn at `priority`, in a field of this size.
    pub(crate) fn lens(&self, priority: u8, field: DVec2) -> DAffine2 {
        let Camera { focus, ratio, angle } =
            if priority > LAST_WITH_CAMERA { Camera::AT_REST } else { self.camera };
        let turn = direction(angle);
        DAffine2::from_cols(turn * ratio.x, turn.perp() * ratio.y, field / 2.0)
            * DAffine2::from_translation(-focus.unwrap_or(field / 2.0))
    }
}

pub(crate) fn priority(number: f64) -> u8 {
    (number as u8).min(HIGHEST_PRIORITY)
}

impl Stage<'_> {
    /// Takes the screen's size from the `th_dnh.def` at the engine's root, if there is one.
    pub(crate) fn read_screen_size(&mut self, root: ScriptId) {
        let bytes = self
            .locate(root, "th_dnh.def")
            .0
            .and_then(|path| self.host().files.as_ref()?.read(&path, 1 << 16));
        let text = bytes.and_then(|bytes| danmakufu::decode(&bytes)).unwrap_or_default();
        let side = |key: &str| {
            let value = text
                .lines()
                .filter_map(|line| line.split_once('='))
                .find(|line| line.0.trim() == key)?
                .1
                .trim_start();
            value[..value.find(|c: char| !c.is_ascii_digit()).unwrap_or(value.len())]
                .parse()
                .ok()
                .filter(|side| (1.0..=LONGEST_SIDE).contains(side))
        };
        let size = &mut self.fight.screen.size;
        *size =
            dvec2(side("screen.width").unwrap_or(size.x), side("screen.height").unwrap_or(size.y));
    }

    fn set_frame(&mut self, corners: [DVec2; 2], priorities: [f64; 2]) {
        let [least, most] = corners.map(|corner| {
            corner.max(DVec2::splat(-LONGEST_SIDE)).min(DVec2::splat(LONGEST_SIDE)).trunc()
        });
        self.fight.pilot.clip = Some(self.player_clip());
        self.field.size = (most - least).max(DVec2::ONE);
        let (field, screen) = (self.field.size, &mut self.fight.screen);
        (screen.corner, screen.field, screen.priorities, screen.camera) =
            (least, field, priorities.map(priority), Camera::AT_REST);
    }

    fn focus(&mut self) -> &mut DVec2 {
        let middle = self.field.size / 2.0;
        self.fight.screen.camera.focus.get_or_insert(middle)
    }

    fn milliseconds(&self) -> Whole {
        Whole::of(self.ticks * 1000 / u64::from(TICKS_PER_SECOND))
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "Places the field on the screen, and sets the priorities that are drawn in it."
        fn SetStgFrame(left: f64, top: f64, right: f64, bottom: f64, lowest: f64, highest: f64, _last_with_camera: Maybe<f64>) |_, stage|
            stage.set_frame([dvec2(left, top), dvec2(right, bottom)], [lowest, highest]);
        "The field's width."
        fn GetStgFrameWidth() |_, stage| stage.field.size.x;
        "The field's height."
        fn GetStgFrameHeight() |_, stage| stage.field.size.y;
        "Where the field's left edge is on the screen."
        fn GetStgFrameLeft() |_, stage| stage.fight.screen.corner.x;
        "Where the field's top edge is on the screen."
        fn GetStgFrameTop() |_, stage| stage.fight.screen.corner.y;
        "The screen's width: 640, unless `th_dnh.def` says otherwise."
        fn GetScreenWidth() |_, stage| stage.fight.screen.size.x;
        "The screen's height: 480, unless `th_dnh.def` says otherwise."
        fn GetScreenHeight() |_, stage| stage.fight.screen.size.y;
        "The same as `GetScreenWidth`."
        fn SCREEN_WIDTH() |_, stage| stage.fight.screen.size.x;
        "The same as `GetScreenHeight`."
        fn SCREEN_HEIGHT() |_, stage| stage.fight.screen.size.y;
        "The lowest priority that is drawn in the field."
        fn GetStgFrameRenderPriorityMinI() |_, stage| Whole::of(stage.fight.screen.priorities[0]);
        "The highest priority that is drawn in the field."
        fn GetStgFrameRenderPriorityMaxI() |_, stage| Whole::of(stage.fight.screen.priorities[1]);
        "The highest priority that the camera moves."
        fn GetCameraFocusPermitPriorityI() |_, _| Whole::of(LAST_WITH_CAMERA);
        "Sets the priority of shots."
        fn SetShotRenderPriorityI(number: f64) |_, stage| stage.fight.screen.shot_priority = priority(number);
        "The priority of shots."
        fn GetShotRenderPriorityI() |_, stage| Whole::of(stage.fight.screen.shot_priority);
        "Sets the priority of items."
        fn SetItemRenderPriorityI(number: f64) |_, stage| stage.fight.screen.item_priority = priority(number);
        "The priority of items."
        fn GetItemRenderPriorityI() |_, stage| Whole::of(stage.fight.screen.item_priority);
        "The priority of the player."
        fn GetPlayerRenderPriorityI() |_, stage| Whole::of(stage.priority_of(nh_shots::ObjectId::PLAYER));
        "Sets the x that the camera puts at the field's centre."
        fn Set2DCameraFocusX(x: f64) |_, stage| stage.focus().x = x;
        "Sets the y that the camera puts at the field's centre."
        fn Set2DCameraFocusY(y: f64) |_, stage| stage.focus().y = y;
        "That x."
        fn Get2DCameraX() |_, stage| stage.focus().x;
        "That y."
        fn Get2DCameraY() |_, stage| stage.focus().y;
        "Zooms the camera."
        fn Set2DCameraRatio(ratio: f64) |_, stage| stage.fight.screen.camera.ratio = DVec2::splat(ratio);
        "Zooms the camera along x."
        fn Set2DCameraRatioX(ratio: f64) |_, stage| stage.fight.screen.camera.ratio.x = ratio;
        "Zooms the camera along y."
        fn Set2DCameraRatioY(ratio: f64) |_, stage| stage.fight.screen.camera.ratio.y = ratio;
        "The lesser of the camera's two zooms."
        fn Get2DCameraRatio() |_, stage| stage.fight.screen.camera.ratio.min_element();
        "The camera's zoom along x."
        fn Get2DCameraRatioX() |_, stage| stage.fight.screen.camera.ratio.x;
        "The camera's zoom along y."
        fn Get2DCameraRatioY() |_, stage| stage.fight.screen.camera.ratio.y;
        "Turns the camera."
        fn Set2DCameraAngleZ(angle: f64) |_, stage| stage.fight.screen.camera.angle = angle;
        "The camera's angle."
        fn Get2DCameraAngleZ() |_, stage| stage.fight.screen.camera.angle;
        "Puts the camera back at rest."
        fn Reset2DCamera() |_, stage| stage.fight.screen.camera = Camera::AT_REST;
        "Always 60."
        fn GetCurrentFps() |_, _| f64::from(TICKS_PER_SECOND);
        "Always 60."
        fn GetReplayFps() |_, _| f64::from(TICKS_PER_SECOND);
        "The frames that the field has run."
        fn GetStageTimeF() |_, stage| Whole::of(stage.ticks);
        "The time that the field has run, in milliseconds."
        fn GetStageTime() |_, stage| stage.milliseconds();
        "The same as `GetStageTime`."
        fn GetPackageTime() |_, stage| stage.milliseconds();
        "A date as 14 digits. It is always the start of 2000, so that runs are the same."
        fn GetCurrentDateTimeS() |_, _| "20000101000000".to_owned();
    }
    functions! { vm, fights, sx;
        "The same as `GetStageTime`."
        fn GetSystemTimeMilliS() |_, stage| stage.milliseconds();
        "`GetStageTime` in nanoseconds."
        fn GetSystemTimeNanoS() |_, stage| Whole(stage.milliseconds().0.saturating_mul(1_000_000));
        "Always 60."
        fn GetCurrentUpdateFps() |_, _| f64::from(TICKS_PER_SECOND);
        "Always 60."
        fn GetCurrentRenderFps() |_, _| f64::from(TICKS_PER_SECOND);
    }
}
