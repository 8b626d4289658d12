//! Lets a path into a `Color` name any colour space, such as `color->Srgba`, whichever space the
//! game has stored it in. A read converts a copy, and a write converts the colour itself.

use bevy::color::Color;
use bevy::reflect::PartialReflect;
use bevy::reflect::enums::Enum;

use super::steps::{Step, follow, follow_mut};
use crate::reflect::srgba;

/// `colour` as the variant with this index.
fn in_space(colour: Color, variant: usize) -> Option<Color> {
    let spaces: [fn(Color) -> Color; 10] = [
        |colour| Color::Srgba(srgba(colour)),
        |colour| Color::LinearRgba(colour.into()),
        |colour| Color::Hsla(colour.into()),
        |colour| Color::Hsva(colour.into()),
        |colour| Color::Hwba(colour.into()),
        |colour| Color::Laba(colour.into()),
        |colour| Color::Lcha(colour.into()),
        |colour| Color::Oklaba(colour.into()),
        |colour| Color::Oklcha(colour.into()),
        |colour| Color::Xyza(colour.into()),
    ];
    spaces
        .into_iter()
        .map(|convert| convert(colour))
        .find(|converted| converted.variant_index() == variant)
}

/// If `steps` go into a colour by another space than its own, gives how many of them lead to the
/// colour, and the colour in that space.
#[cold]
fn converted(component: &dyn PartialReflect, steps: &[Step]) -> Option<(usize, Color)> {
    let at = steps.iter().rposition(|step| matches!(step, Step::Variant(_)))?;
    let Step::Variant(space) = steps[at] else { return None };
    let colour = follow(component, &steps[..at])?.try_downcast_ref::<Color>()?;
    Some((at, in_space(*colour, space)?)).filter(|_| colour.variant_index() != space)
}

/// Does what [`follow`] does, but converts a colour on the way if need be, keeping it in `spare`.
#[inline]
pub(super) fn reach<'a>(
    component: &'a dyn PartialReflect,
    steps: &[Step],
    spare: &'a mut Option<Color>,
) -> Option<&'a dyn PartialReflect> {
    follow(component, steps).or_else(|| {
        let (at, colour) = converted(component, steps)?;
        follow(spare.insert(colour), &steps[at..])
    })
}

/// Converts the colour that `steps` go into, if need be, so that they can be written through.
pub(super) fn convert_for_writing(component: &mut dyn PartialReflect, steps: &[Step]) {
    if let Some((at, colour)) = converted(component, steps)
        && let Some(place) =
            follow_mut(component, &steps[..at]).and_then(|place| place.try_downcast_mut())
    {
        *place = colour;
    }
}
