//! Reads from a 64-bit executable how much memory it takes before it starts.

use std::io::Read;
use std::path::Path;

const LOADED_SEGMENT: u32 = 1;

pub fn static_bytes(path: &Path) -> Option<u64> {
    let mut head = Vec::new();
    std::fs::File::open(path).ok()?.take(4096).read_to_end(&mut head).ok()?;
    loaded_bytes(&head)
}

fn loaded_bytes(head: &[u8]) -> Option<u64> {
    let table = head.get(usize::from_ne_bytes(field(head, 32)?)..)?;
    let (entry_bytes, entries) = (field(head, 54)?, field(head, 56)?);
    (table.chunks(usize::from(u16::from_ne_bytes(entry_bytes)).max(1)))
        .take(u16::from_ne_bytes(entries).into())
        .filter(|segment| field(segment, 0).map(u32::from_ne_bytes) == Some(LOADED_SEGMENT))
        .filter_map(|segment| field(segment, 40).map(u64::from_ne_bytes))
        .reduce(u64::saturating_add)
}

fn field<const BYTES: usize>(bytes: &[u8], at: usize) -> Option<[u8; BYTES]> {
    bytes.get(at..)?.first_chunk().copied()
}

#[cfg(test)]
mod tests {
    use super::loaded_bytes;
    use crate::properties::{damaged, seeded};
    use proptest::prelude::*;

    /// A header, and a segment of each kind and size.
    fn executable(segments: &[(u32, u64)]) -> Vec<u8> {
        let counts = [56, segments.len() as u16].map(u16::to_ne_bytes).concat();
        let mut bytes = [&[0; 32][..], &64u64.to_ne_bytes(), &[0; 14], &counts, &[0; 6]].concat();
        for (kind, size) in segments {
            bytes
                .extend([&kind.to_ne_bytes()[..], &[0; 36], &size.to_ne_bytes(), &[0; 8]].concat());
        }
        bytes
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn loaded_segments_add_up_and_damage_causes_no_panic(
            sizes: [u64; 3],
            other in damaged(executable(&[(1, 9), (1, u64::MAX)])),
        ) {
            let sound = executable(&[(1, sizes[0]), (4, sizes[1]), (1, sizes[2])]);
            prop_assert_eq!(loaded_bytes(&sound), Some(sizes[0].saturating_add(sizes[2])));
            loaded_bytes(&other);
        }
    }
}
