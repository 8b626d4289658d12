//! Textures, whose pictures come from the asset server, and the units that they are bound to.

use nh_canvas::ImageId;
use serde::{Deserialize, Serialize};

use crate::constants::{
    FIRST_TEXTURE_UNIT, Filter, MipmapFilter, TEXTURE_UNITS, TextureParameter, TextureTarget, Wrap,
};
use crate::draw::Sampler;
use crate::failure::{Attempt, Failure};
use crate::objects::{Handle, Objects};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Texture {
    pub(crate) image: Option<ImageId>,
    pub(crate) sampler: Sampler,
}

impl Default for Texture {
    fn default() -> Self {
        Self {
            image: None,
            sampler: Sampler {
                minify: Filter::Nearest,
                magnify: Filter::Linear,
                wrap: [Wrap::Repeat; 2],
            },
        }
    }
}

#[derive(Debug)]
pub(crate) struct Textures {
    pub(crate) textures: Objects<Texture>,
    pub(crate) units: [Handle; TEXTURE_UNITS],
    /// The unit that `gl_active_texture` has chosen.
    pub(crate) active: usize,
}

impl Default for Textures {
    fn default() -> Self {
        Self { textures: Objects::new("texture"), units: Default::default(), active: 0 }
    }
}

impl Textures {
    /// The texture bound to `unit`, or one with no image if there is none.
    pub(crate) fn on_unit(&self, unit: usize) -> Texture {
        self.textures.get(self.units[unit]).copied().unwrap_or_default()
    }

    /// The texture bound to the active unit.
    pub(crate) fn bound(&mut self) -> Attempt<&mut Texture> {
        self.textures.get_mut(self.units[self.active])
    }

    pub(crate) fn activate(&mut self, unit: i64) -> Attempt<()> {
        let index = usize::try_from(unit.saturating_sub(FIRST_TEXTURE_UNIT))
            .ok()
            .filter(|&index| index < TEXTURE_UNITS);
        self.active = index.ok_or_else(|| {
            Failure::not_one_of(unit, "a texture unit", &["GL_TEXTURE0 to GL_TEXTURE15"])
        })?;
        Ok(())
    }

    pub(crate) fn bind(&mut self, target: i64, texture: i64) -> Attempt<()> {
        TextureTarget::try_from(target)?;
        self.units[self.active] = self.textures.bindable(texture)?;
        Ok(())
    }

    pub(crate) fn set_parameter(&mut self, target: i64, parameter: i64, value: i64) -> Attempt<()> {
        TextureTarget::try_from(target)?;
        match (parameter.try_into()?, &mut self.bound()?.sampler) {
            (TextureParameter::WrapS, sampler) => sampler.wrap[0] = value.try_into()?,
            (TextureParameter::WrapT, sampler) => sampler.wrap[1] = value.try_into()?,
            (TextureParameter::MagFilter, sampler) => sampler.magnify = value.try_into()?,
            // There is only one level, so only the filter within it matters.
            (TextureParameter::MinFilter, sampler) => {
                sampler.minify = match value.try_into() {
                    Ok(MipmapFilter::NearestNearest | MipmapFilter::NearestLinear) => {
                        Filter::Nearest
                    }
                    Ok(MipmapFilter::LinearNearest | MipmapFilter::LinearLinear) => Filter::Linear,
                    Err(_) => value.try_into()?,
                };
            }
        }
        Ok(())
    }
}
