//! The functions for the player, its counters and its bombs.

use glam::dvec2;
use nh_core::Vm;
use nh_core::raw::danmakufu;
use nh_shots::{ObjectId, bearing};

use crate::constants::{FROM_PARENT, ObjectType, PlayerState};
use crate::contact::Weapon;
use crate::declare::functions;
use crate::events::Audience;
use crate::fight::{Answer, Fights, Stage};
use crate::objects::create_effect;
use crate::scripts::Class;
use crate::values::Whole;

impl Stage<'_> {
    fn player_script(&self) -> Option<&crate::scripts::Member> {
        self.fight.members.get(self.fight.audience(Audience::Head(Class::Player)).first()?)
    }

    /// The `#ID` of the player's script, or else its file's name.
    fn player_id(&self) -> Option<String> {
        let path = &self.player_script()?.path;
        let own = self.unsaved.cache.programs.get(path).map(|program| program.0.header.clone());
        let read = || danmakufu::parse_header(&self.host().files.as_ref()?.read(path, 1 << 16)?);
        let name = || path.rsplit('/').next()?.split('.').next().map(str::to_owned);
        own.or_else(read).and_then(|header| header.id).or_else(name)
    }

    fn widen_player(&mut self, player: ObjectId, hit: f64, graze: f64) {
        if player == ObjectId::PLAYER {
            let [old_hit, old_graze] = self.fight.pilot.radii.unwrap_or([f64::NEG_INFINITY; 2]);
            self.fight.pilot.radii =
                Some([old_hit.max(hit), old_graze.max(graze)].map(|radius| radius.max(-1e9)));
        }
    }
}

pub(crate) fn register(vm: &mut Vm, fights: &Fights) {
    functions! { vm, fights;
        "The angle from an object to the player, from -180 to 180."
        fn GetAngleToPlayer(object: ObjectId) |_, stage| stage.position(object).map(|at| bearing(stage.field.player.position - at));
        "The player's x."
        fn GetPlayerX() |_, stage| stage.field.player.position.x;
        "The player's y."
        fn GetPlayerY() |_, stage| stage.field.player.position.y;
        "The player, as an object."
        fn GetPlayerObjectID() |_, _| ObjectId::PLAYER;
        "The id of the player's script, or `ID_INVALID`."
        fn GetPlayerScriptID() |_, stage| Whole(stage.player_script().map_or(-1, |script| script.number.0));
        "The `#ID` of the player's script."
        fn GetPlayerID() |context, stage| context.pay(200).map(|()| stage.player_id().unwrap_or_default())?;
        "The same as `GetPlayerID`."
        fn GetPlayerReplayName() |context, stage| context.pay(200).map(|()| stage.player_id().unwrap_or_default())?;
        "`STATE_NORMAL`, `STATE_HIT`, `STATE_DOWN` or `STATE_END`."
        fn GetPlayerState() |_, stage| stage.fight.pilot.state.number();
        "Sets the player's spare lives."
        fn SetPlayerLife(value: f64) |_, stage| stage.fight.pilot.life = value;
        "Gives the player's spare lives."
        fn GetPlayerLife() |_, stage| stage.fight.pilot.life;
        "Sets the player's bombs."
        fn SetPlayerSpell(value: f64) |_, stage| stage.fight.pilot.bombs = value;
        "Gives the player's bombs."
        fn GetPlayerSpell() |_, stage| stage.fight.pilot.bombs;
        "Sets the player's power."
        fn SetPlayerPower(value: f64) |_, stage| stage.fight.pilot.power = value;
        "Gives the player's power."
        fn GetPlayerPower() |_, stage| stage.fight.pilot.power;
        "Sets the frames for which nothing touches the player."
        fn SetPlayerInvincibilityFrame(value: u32) |_, stage| stage.fight.pilot.invincible_frames = value;
        "Gives the frames for which nothing touches the player."
        fn GetPlayerInvincibilityFrame() |_, stage| Whole::of(stage.fight.pilot.invincible_frames);
        "Sets the frames for which the player is away after losing a life."
        fn SetPlayerDownStateFrame(value: u32) |_, stage| stage.fight.pilot.down_frames = value;
        "Gives the frames for which the player is away after losing a life."
        fn GetPlayerDownStateFrame() |_, stage| Whole::of(stage.fight.pilot.down_frames);
        "The score."
        fn GetScore() |_, stage| Whole(stage.fight.pilot.score);
        "Adds to the score."
        fn AddScore(more: f64) |_, stage| stage.fight.pilot.score = stage.fight.pilot.score.saturating_add(more as i64);
        "The count of grazes."
        fn GetGraze() |_, stage| Whole(stage.fight.pilot.grazes);
        "Adds to the count of grazes."
        fn AddGraze(more: f64) |_, stage| stage.fight.pilot.grazes = stage.fight.pilot.grazes.saturating_add(more as i64);
        "The count of point items."
        fn GetPoint() |_, stage| Whole(stage.fight.pilot.points);
        "Adds to the count of point items."
        fn AddPoint(more: f64) |_, stage| stage.fight.pilot.points = stage.fight.pilot.points.saturating_add(more as i64);
        "Sets the frames after a hit in which a bomb still saves the player."
        fn SetPlayerRebirthFrame(frames: u32) |_, stage| (stage.fight.pilot.grace, stage.fight.pilot.full_grace) = (frames, frames);
        "Gives those frames."
        fn GetPlayerRebirthFrame() |_, stage| Whole::of(stage.fight.pilot.grace);
        "Sets how many of those frames each such bomb takes away."
        fn SetPlayerRebirthLossFrame(frames: u32) |_, stage| stage.fight.pilot.grace_loss = frames;
        "Sets the player's two speeds."
        fn SetPlayerSpeed(fast: f64, slow: f64) |_, stage| stage.fight.pilot.speeds = [fast, slow];
        "The player's two speeds."
        fn GetPlayerSpeed() |_, stage| stage.fight.pilot.speeds;
        "Sets where the player can go."
        fn SetPlayerClip(left: f64, top: f64, right: f64, bottom: f64) |_, stage| stage.fight.pilot.clip = Some([dvec2(left, top), dvec2(right, bottom)]);
        "The left, top, right and bottom of where the player can go."
        fn GetPlayerClip() |_, stage| stage.player_clip().iter().flat_map(|corner| corner.to_array()).collect::<Vec<_>>();
        "Keeps the player from shooting, or lets it again."
        fn SetForbidPlayerShot(forbids: bool) |_, stage| stage.fight.pilot.may_shoot = !forbids;
        "Keeps the player from bombing, or lets it again."
        fn SetForbidPlayerSpell(forbids: bool) |_, stage| stage.fight.pilot.may_bomb = !forbids;
        "Whether the player may shoot."
        fn IsPermitPlayerShot() |_, stage| stage.fight.pilot.may_shoot;
        "Whether the player may bomb."
        fn IsPermitPlayerSpell() |_, stage| stage.may_bomb();
        "Whether the player has been hit, and a bomb could still save it."
        fn IsPlayerLastSpellWait() |_, stage| stage.fight.pilot.state == PlayerState::Hit;
        "Whether a bomb is going off."
        fn IsPlayerSpellActive() |_, stage| stage.is_bombing();
        "Gives the player a radius within which it is hit, and a margin beyond that in which it grazes. The offset is not used."
        fn ObjPlayer_AddIntersectionCircleA1(player: ObjectId, _x: f64, _y: f64, hit: f64, graze: f64) |_, stage| stage.widen_player(player, hit, hit + graze);
        "Gives the player a radius within which it only grazes."
        fn ObjPlayer_AddIntersectionCircleA2(player: ObjectId, _x: f64, _y: f64, graze: f64) |_, stage| stage.widen_player(player, f64::NEG_INFINITY, graze);
        "Takes those radii away."
        fn ObjPlayer_ClearIntersection(_player: ObjectId) |_, stage| stage.fight.pilot.radii = None;
        "Asks the player's script for a bomb, as the key does."
        fn CallSpell() |_, stage| stage.then(|fights, vm| { fights.bomb(vm); Ok(Answer::Nothing) })?;
        "The object that stands for the bomb, which lasts until it is deleted."
        fn GetSpellManageObject() |_, stage| stage.fight.pilot.bomb.unwrap_or(ObjectId::INVALID);
        "Makes a primitive that damages enemies and erases shots, in the shapes that it is given in each frame."
        fn ObjSpell_Create() |context, stage| {
            let spell = create_effect(stage, context, Some(ObjectType::Spell))?;
            stage.fight.weapons.insert(spell, Weapon::SPELL);
            stage.visual(spell).into_iter().for_each(|visual| visual.is_hidden = true);
            spell
        };
        "Shows a spell object."
        fn ObjSpell_Regist(spell: ObjectId) |_, stage| stage.fight.visuals.get_mut(&spell).map(|visual| visual.is_hidden = false);
    }
    functions! { vm, fights, sx;
        "Sets the score."
        fn SetScore(value: f64) |_, stage| stage.fight.pilot.score = value as i64;
        "Sets the count of grazes."
        fn SetGraze(value: f64) |_, stage| stage.fight.pilot.grazes = value as i64;
        "Sets the count of point items."
        fn SetPoint(value: f64) |_, stage| stage.fight.pilot.points = value as i64;
        "Hits the player, even if it is invincible."
        fn KillPlayer() |_, stage| stage.fight.pilot.hit_by = Some(ObjectId::INVALID).filter(|_| !stage.host().rules.autoplay);
        "Whether losing the last life ends the fight."
        fn SetPlayerStateEndEnable(ends: bool) |_, stage| stage.fight.pilot.may_end = ends;
        "Sets where the player comes back, or with `REBIRTH_DEFAULT` puts that back."
        fn SetPlayerRebirthPosition(x: f64, y: f64) |_, stage| stage.fight.pilot.start = (x != FROM_PARENT && y != FROM_PARENT).then_some(dvec2(x, y));
    }
}
