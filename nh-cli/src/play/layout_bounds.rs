//! Keeps scripts' text and UI within what Bevy can lay out.
//!
//! Bevy draws each glyph into an atlas for its font and size, and never frees one. So text is counted
//! in the pixels of atlas that it could take. A grid of any size is laid out cell by cell.

use std::collections::HashSet;

use bevy::prelude::*;
use bevy::reflect::ReflectMut;
use bevy::sprite::update_text2d_layout;
use bevy::text::{FontAtlasSet, TextBounds};
use bevy::ui::UiSystems;
use nh_bevy::NhSystems;

use crate::output;

const LARGEST_SIZE: f32 = 1024.0;
/// Smaller text still takes as long to lay out.
const SMALLEST_COUNTED_SIZE: f32 = 24.0;
const PIXELS_PER_ATLAS: f32 = 512.0 * 512.0;
const MOST_PIXELS: f32 = 128e6;
/// When the atlases have grown past this, they are all made afresh.
const MOST_ATLAS_BYTES: u64 = 512 << 20;

/// The time that a layout takes can double with each level of nodes.
const DEEPEST_NODE: usize = 16;

const LONGEST: f32 = 1e5;
const MOST_PERCENT: f32 = 400.0;

type AnyText = AnyOf<(&'static Text, &'static Text2d, &'static TextSpan)>;

pub(super) fn add(app: &mut App) {
    let bounds =
        (bound_text, free_atlases, refuse_grids, bound_depth, bound_lengths, bound_text_boxes)
            .after(NhSystems::Render);
    app.add_systems(PostUpdate, bounds.before(UiSystems::Prepare).before(update_text2d_layout));
}

fn warn(has_warned: &mut bool, problem: &str, help: &str) {
    if !std::mem::replace(has_warned, true) {
        output::report(nh_core::Error::warning(problem).with_help(help));
    }
}

/// Gives the size 0, at which Bevy skips it, to any text that does not fit.
fn bound_text(mut texts: Query<(AnyText, &mut TextFont)>, mut has_warned: Local<bool>) {
    // Sizes that follow the window are judged as if it were this large.
    const WINDOW: Vec2 = Vec2::splat(4096.0);
    const REM: f32 = 20.0;
    let (mut pixels, mut atlases) = (0.0, HashSet::new());
    for ((ui, flat, span), mut font) in &mut texts {
        let size = font.font_size.eval(WINDOW, REM);
        if size == 0.0 {
            continue;
        }
        let bytes = [ui.map(|it| &it.0), flat.map(|it| &it.0), span.map(|it| &it.0)]
            .into_iter()
            .flatten()
            .map(String::len);
        let is_new = atlases.insert((size.to_bits(), font.weight));
        let cost = bytes.sum::<usize>() as f32 * size.max(SMALLEST_COUNTED_SIZE).powi(2)
            + f32::from(is_new) * PIXELS_PER_ATLAS;
        if (0.0..=LARGEST_SIZE).contains(&size) && pixels + cost <= MOST_PIXELS {
            pixels += cost;
        } else {
            font.font_size = FontSize::Px(0.0);
            let help = "use less text, in fewer sizes, each from 0 to 1024 pixels";
            warn(
                &mut has_warned,
                "some text does not fit the limit, and has been given the size 0",
                help,
            );
        }
    }
}

fn free_atlases(
    mut atlases: ResMut<FontAtlasSet>,
    images: Res<Assets<Image>>,
    mut fonts: Query<&mut TextFont>,
) {
    if atlases.total_bytes(&images) > MOST_ATLAS_BYTES {
        atlases.clear();
        fonts.iter_mut().for_each(|mut font| font.set_changed());
    }
}

fn refuse_grids(mut nodes: Query<&mut Node, Changed<Node>>, mut has_warned: Local<bool>) {
    for mut node in nodes.iter_mut().filter(|node| node.display == Display::Grid) {
        node.display = Display::Flex;
        warn(
            &mut has_warned,
            "`nh play` does not lay a `Node` out as a grid",
            "use rows of nodes, or `flex_wrap`",
        );
    }
}

fn bound_depth(
    mut nodes: Query<(Entity, &mut Node)>,
    parents: Query<&ChildOf>,
    mut has_warned: Local<bool>,
) {
    for (entity, mut node) in &mut nodes {
        if node.display != Display::None
            && parents.iter_ancestors(entity).nth(DEEPEST_NODE).is_some()
        {
            node.display = Display::None;
            let problem = format!("a `Node` more than {DEEPEST_NODE} levels deep has been hidden");
            warn(&mut has_warned, &problem, "give the nodes one parent, instead of making a chain");
        }
    }
}

/// Brings a number within `most` of 0, and unless `is_signed`, above it. NaN becomes 0.
fn bounded(number: f32, most: f32, is_signed: bool) -> f32 {
    if number.is_nan() { 0.0 } else { number.clamp(if is_signed { -most } else { 0.0 }, most) }
}

fn bound_numbers(value: &mut dyn PartialReflect, most: f32, is_signed: bool) {
    let is_percent = matches!(value.try_downcast_ref(), Some(Val::Percent(_)));
    let most = if is_percent { MOST_PERCENT } else { most };
    if let Some(number) = value.try_downcast_mut::<f32>() {
        *number = bounded(*number, most, is_signed);
    }
    for at in 0.. {
        let part = match value.reflect_mut() {
            ReflectMut::Struct(fields) => fields.field_at_mut(at),
            ReflectMut::Enum(variant) => variant.field_at_mut(at),
            _ => None,
        };
        let Some(part) = part else { return };
        bound_numbers(part, most, is_signed);
    }
}

/// Bevy panics on a node whose size comes out negative, or is not a number.
fn bound_lengths(mut nodes: Query<&mut Node, Changed<Node>>) {
    for mut node in &mut nodes {
        let node = node.bypass_change_detection();
        let mut offsets = (node.margin, UiRect::new(node.left, node.right, node.top, node.bottom));
        bound_numbers(&mut offsets.0, LONGEST, true);
        bound_numbers(&mut offsets.1, LONGEST, true);
        bound_numbers(node, LONGEST, false);
        (
            node.margin,
            UiRect { left: node.left, right: node.right, top: node.top, bottom: node.bottom },
        ) = offsets;
        node.aspect_ratio = node.aspect_ratio.filter(|&ratio| ratio >= 1.0 / LONGEST);
    }
}

fn bound_text_boxes(mut boxes: Query<&mut TextBounds, Changed<TextBounds>>) {
    for mut bounds in &mut boxes {
        bound_numbers(bounds.bypass_change_detection(), LONGEST, false);
    }
}
