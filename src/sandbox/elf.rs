//! Reads from a 64-bit executable how much memory it takes before it starts.

use std::io::Read;
use std::path::Path;

const LOADED_SEGMENT: u32 = 1;

pub fn static_bytes(path: &Path) -> Option<u64> {
    let mut head = Vec::new();
    std::fs::File::open(path).ok()?.take(4096).read_to_end(&mut head).ok()?;
    let table = head.get(usize::from_ne_bytes(field(&head, 32)?)..)?;
    let (entry_bytes, entries) = (field(&head, 54)?, field(&head, 56)?);
    (table.chunks(usize::from(u16::from_ne_bytes(entry_bytes)).max(1)))
        .take(u16::from_ne_bytes(entries).into())
        .filter(|segment| field(segment, 0).map(u32::from_ne_bytes) == Some(LOADED_SEGMENT))
        .filter_map(|segment| field(segment, 40).map(u64::from_ne_bytes))
        .reduce(u64::saturating_add)
}

fn field<const BYTES: usize>(bytes: &[u8], at: usize) -> Option<[u8; BYTES]> {
    bytes.get(at..)?.first_chunk().copied()
}
