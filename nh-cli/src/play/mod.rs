//! x
pub(crate) fn play(_: &crate::arguments::Play) -> crate::Outcome {
    Ok(std::process::ExitCode::SUCCESS)
}
