//! One stage of a program, parsed.

use glsl_lang::ast::TranslationUnit;

use super::interface::Interface;
use crate::constants::ShaderStage;

/// A vertex or a fragment shader, parsed.
pub(super) struct ParsedStage {
    pub(super) stage: ShaderStage,
    /// The shader's text with its macros expanded. Every token is still on its original line.
    pub(super) source: String,
    pub(super) tree: TranslationUnit,
    pub(super) interface: Interface,
}
