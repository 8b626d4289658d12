//! Shots and enemies that move with a parent, on top of their own movement.

use std::collections::BTreeSet;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::ids::ObjectId;
use crate::motion::{Motion, direction};
use crate::scene::Scene;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Follower {
    child: ObjectId,
    parent: ObjectId,
    /// Where the parent was when the child last moved with it.
    seen_at: DVec2,
    /// The degrees that the child goes around the parent in a tick.
    spin: f64,
}

impl Scene {
    /// Makes `children` move with `parent`, in place of any parent that they had. If `parent` names
    /// nothing, they are set free.
    pub(crate) fn attach(&mut self, children: BTreeSet<ObjectId>, parent: ObjectId, spin: f64) {
        self.followers.retain(|follower| !children.contains(&follower.child));
        let Some(seen_at) = self.position(parent) else { return };
        for child in children {
            if child != parent && self.mover(child).is_some() {
                self.followers.push(Follower { child, parent, seen_at, spin });
            }
        }
    }

    /// Moves and turns the followers before the shots move, so that they hit where they are seen.
    pub(crate) fn carry_followers(&mut self) {
        self.follow(|follower| follower.spin);
    }

    /// Moves the followers of shots, once those have moved.
    pub(crate) fn catch_up_followers(&mut self) {
        self.follow(|_| 0.0);
    }

    fn follow(&mut self, turn_of: impl Fn(&Follower) -> f64) {
        let mut followers = std::mem::take(&mut self.followers);
        followers.retain_mut(|follower| self.carry(follower, turn_of(follower)).is_some());
        self.followers = followers;
    }

    /// Gives `None` if the child or its parent has gone.
    fn carry(&mut self, follower: &mut Follower, degrees: f64) -> Option<()> {
        let parent = self.position(follower.parent)?;
        let before = std::mem::replace(&mut follower.seen_at, parent);
        let mut child = self.mover(follower.child)?;
        if parent == before && degrees == 0.0 {
            return Some(());
        }
        child.set_position(parent + direction(degrees).rotate(child.position() - before));
        if degrees != 0.0 {
            if let Motion::Polar { along, angle, turn } = child.motion() {
                child.set_motion(Motion::Polar { along, angle: angle + degrees, turn });
            }
            let form = child.form();
            if let Some(angle) = form.angle() {
                // Turning changes no weight, so it cannot fail.
                _ = self.field.reform(follower.child.as_shot(), form.with_angle(angle + degrees));
            }
        }
        Some(())
    }
}
