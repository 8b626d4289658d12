//! Finds what a misspelt name was meant to be.

/// The greatest edit distance at which one name is taken for a misspelling of another.
pub const MOST_SLIPS: usize = 3;

/// The candidate closest to `name`, if one is close enough to be a typing slip.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Comparing takes time quadratic in length, and a hostile file can hold many long names.
    const LONGEST: usize = 48;
    const MOST_CANDIDATES: usize = 20_000;
    if name.len() > LONGEST {
        return None;
    }
    let allowed = name.len().div_ceil(3).min(MOST_SLIPS);
    let lower = name.to_lowercase();
    candidates
        .into_iter()
        .take(MOST_CANDIDATES)
        .filter(|&candidate| candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= allowed && distance < name.len())
        .min()
        .map(|(_, candidate)| candidate)
}
