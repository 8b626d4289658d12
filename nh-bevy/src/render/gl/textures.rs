//! The images that GL shaders sample, and the bind groups that hold them.

use std::collections::HashMap;

use bevy::prelude::*;
use bevy::render::render_resource::binding_types::{sampler, texture_2d};
use bevy::render::render_resource::*;
use bevy::render::renderer::RenderDevice;
use nh_canvas::ImageId;
use nh_gl::{self as gl, Filter, Wrap};

use crate::render::gpu::{self, Gpu};
use crate::render::layer::{self, Conversion, Copier, LAYER_FORMAT, Route};

type Binding = (Option<AssetId<Image>>, gl::Sampler);

pub(super) struct Textures {
    /// A black pixel, which stands in for an image that is missing or has not loaded.
    black: TextureView,
    /// Bind group layouts, by how many samplers a program has.
    layouts: HashMap<usize, BindGroupLayout>,
    samplers: HashMap<gl::Sampler, Sampler>,
    /// Copies of sRGB images that hold the files' own values, each with the id of the texture that
    /// it was made from. Bevy's sRGB textures read as linear light, which a GL shader does not
    /// expect.
    raw_copies: HashMap<AssetId<Image>, (TextureId, TextureView)>,
    /// The bind groups that have been made in this frame.
    groups: HashMap<Vec<Binding>, BindGroup>,
}

impl Textures {
    pub(super) fn new(gpu: &Gpu<'_>) -> Self {
        let usage = TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_DST;
        let black = gpu::texture(&gpu.device, "nh black", UVec2::ONE, LAYER_FORMAT, usage);
        gpu.queue.write_texture(
            black.as_image_copy(),
            &[0, 0, 0, 255],
            default(),
            gpu::extent(UVec2::ONE),
        );
        Self {
            black: black.create_view(&default()),
            layouts: default(),
            samplers: default(),
            raw_copies: default(),
            groups: default(),
        }
    }

    /// Drops the last frame's bind groups, and the copies of the images that have changed.
    pub(super) fn forget(&mut self, changed: impl Iterator<Item = AssetId<Image>>) {
        self.groups.clear();
        changed.for_each(|image| _ = self.raw_copies.remove(&image));
    }

    pub(super) fn layout(
        &mut self,
        device: &RenderDevice,
        samplers: usize,
    ) -> Option<&BindGroupLayout> {
        let create = || {
            let pair = [
                texture_2d(TextureSampleType::Float { filterable: true }),
                sampler(SamplerBindingType::Filtering),
            ];
            let entries: Vec<_> = (0..2 * samplers)
                .map(|at| pair[at % 2].build(at as u32, ShaderStages::VERTEX_FRAGMENT))
                .collect();
            device.create_bind_group_layout("nh textures", &entries)
        };
        (samplers > 0).then(|| &*self.layouts.entry(samplers).or_insert_with(create))
    }

    /// The bind group for a draw's textures, or `None` if it has none. `images` is the script's own
    /// list, which the textures index.
    pub(super) fn group(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        copier: &mut Copier,
        textures: &[(Option<ImageId>, gl::Sampler)],
        images: &[AssetId<Image>],
    ) -> Option<BindGroup> {
        let layout = self.layout(&gpu.device, textures.len())?.clone();
        let bindings: Vec<Binding> = textures
            .iter()
            .map(|&(image, sampler)| {
                (image.and_then(|image| images.get(image.0).copied()), sampler)
            })
            .collect();
        if let Some(group) = self.groups.get(&bindings) {
            return Some(group.clone());
        }
        let parts = bindings.iter().map(|&(image, sampler)| {
            let view = image
                .and_then(|image| self.raw_view(gpu, encoder, copier, image))
                .unwrap_or_else(|| self.black.clone());
            (
                view,
                self.samplers
                    .entry(sampler)
                    .or_insert_with(|| create_sampler(&gpu.device, sampler))
                    .clone(),
            )
        });
        let parts: Vec<_> = parts.collect();
        let resources =
            parts.iter().flat_map(|(view, sampler)| [view.into_binding(), sampler.into_binding()]);
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| BindGroupEntry { binding, resource })
            .collect();
        let group = gpu.device.create_bind_group("nh textures", &layout, &entries);
        Some(self.groups.entry(bindings).or_insert(group).clone())
    }

    /// A view of an image that reads as the file's own values, copying the image if it is sRGB.
    /// Gives `None` if the image has not loaded or cannot be sampled.
    fn raw_view(
        &mut self,
        gpu: &Gpu<'_>,
        encoder: &mut CommandEncoder,
        copier: &mut Copier,
        id: AssetId<Image>,
    ) -> Option<TextureView> {
        let image = gpu.images.get(id).filter(|image| gpu::is_plain_picture(&gpu.device, image))?;
        if !image.view_format().is_srgb() {
            return Some(image.texture_view.clone());
        }
        if let Some((_, copy)) =
            self.raw_copies.get(&id).filter(|(source, _)| *source == image.texture.id())
        {
            return Some(copy.clone());
        }
        let copy = layer::attachment(&gpu.device, image.size_2d(), LAYER_FORMAT);
        copier.copy(
            &gpu.device,
            encoder,
            (Conversion::FromLight, Route::Whole),
            &image.texture_view,
            (&copy, LAYER_FORMAT),
        );
        self.raw_copies.insert(id, (image.texture.id(), copy.clone()));
        Some(copy)
    }
}

fn create_sampler(device: &RenderDevice, sampler: gl::Sampler) -> Sampler {
    let [min_filter, mag_filter] = [sampler.minify, sampler.magnify].map(|filter| match filter {
        Filter::Nearest => FilterMode::Nearest,
        Filter::Linear => FilterMode::Linear,
    });
    let [address_mode_u, address_mode_v] = sampler.wrap.map(|wrap| match wrap {
        Wrap::Repeat => AddressMode::Repeat,
        Wrap::Clamp => AddressMode::ClampToEdge,
        Wrap::Mirror => AddressMode::MirrorRepeat,
    });
    device.create_sampler(&SamplerDescriptor {
        min_filter,
        mag_filter,
        address_mode_u,
        address_mode_v,
        ..default()
    })
}
