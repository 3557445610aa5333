//! Writes raw words from several streams of one key, interleaved, for a test suite to read.
//!
//! Usage: `raw_streams [streams] [key] | dieharder -g 200 -d 0`

use std::io::{Write, stdout};

use buffon_core::rng::Key;
use rand::Rng;

fn main() {
    let argument = |i, default: u64| {
        std::env::args().nth(i).map_or(default, |text| text.parse().expect("a whole number"))
    };
    let key = Key(argument(2, 1));
    let mut streams: Vec<_> = (0..argument(1, 64).max(1) as usize).map(|i| key.stream(i)).collect();
    let (mut out, mut bytes) = (stdout().lock(), Vec::new());
    // The reader ends the loop by closing the pipe.
    while out.write_all(&bytes).is_ok() {
        bytes.clear();
        while bytes.len() < 1 << 16 {
            streams.iter_mut().for_each(|stream| bytes.extend(stream.next_u64().to_le_bytes()));
        }
    }
}
