//! One stage of a program, parsed.

use glsl_lang::ast::TranslationUnit;

use super::interface::Interface;
use crate::constants::ShaderStage;

/// One stage, parsed.
pub(super) struct ParsedStage {
    pub(super) stage: ShaderStage,
    /// With its macros expanded, on the same lines.
    pub(super) source: String,
    pub(super) tree: TranslationUnit,
    pub(super) interface: Interface,
}
