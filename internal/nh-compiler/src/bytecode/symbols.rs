//! The numbering of the declarations of a program.

/// Indexes the declarations of a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SymbolId(pub u32);

/// Given what each symbol reads, gives for each symbol those that read it.
pub fn dependents<'a>(reads: impl ExactSizeIterator<Item = &'a [SymbolId]>) -> Vec<Vec<SymbolId>> {
    let mut dependents = vec![Vec::new(); reads.len()];
    for (reader, reads) in reads.enumerate() {
        for read in reads {
            dependents[read.0 as usize].push(SymbolId(reader as u32));
        }
    }
    dependents
}
