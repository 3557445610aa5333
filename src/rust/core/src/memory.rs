//! The one check that a request fits in memory.
//!
//! Linux grants each vector that would fit alone, and kills the process when too many are filled.
//! So a successful allocation proves little, and totals are compared with what the system has free.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

/// Asking the system takes many microseconds, so it is done once for this many bytes requested.
const BYTES_PER_LOOK: usize = 64 << 20;

static UNCHECKED_BYTES: AtomicUsize = AtomicUsize::new(0);

/// Fails unless `columns` vectors of `n` numbers could be had, and filled, at once.
pub fn check_memory(n: usize, columns: usize) -> Result<()> {
    let len = n.saturating_mul(columns);
    let bytes = len.saturating_mul(size_of::<f64>());
    if bytes < BYTES_PER_LOOK && UNCHECKED_BYTES.fetch_add(bytes, Relaxed) < BYTES_PER_LOOK {
        return Ok(());
    }
    UNCHECKED_BYTES.store(0, Relaxed);
    let free = free_bytes(|path| std::fs::read_to_string(path).ok());
    // The trial meets a limit on address space, and is the whole check on other systems.
    let mut trial = Vec::<f64>::new();
    if free.is_some_and(|free| bytes as u64 > free) || trial.try_reserve_exact(len).is_err() {
        return Err(Error::memory(len));
    }
    std::hint::black_box(&trial);
    Ok(())
}

/// The least that the machine and the control groups around this process have left, if Linux's
/// files say. `read` gives a file's text.
fn free_bytes(read: impl Fn(&str) -> Option<String>) -> Option<u64> {
    let machine = read("/proc/meminfo")?;
    let swap = entry(&machine, "SwapFree:").unwrap_or(0);
    let mut free = 1024 * (entry(&machine, "MemAvailable:")? + swap);
    for line in read("/proc/self/cgroup").unwrap_or_default().lines() {
        let (root, files, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("", ["max", "current", ""], group),
            [_, "memory", group] => {
                ("/memory", ["limit_in_bytes", "usage_in_bytes", "total_"], group)
            }
            _ => continue,
        };
        let group = group.trim_end_matches('/');
        for end in group.match_indices('/').map(|(at, _)| at).chain([group.len()]) {
            let file = |name| read(&format!("/sys/fs/cgroup{root}{}/memory.{name}", &group[..end]));
            let number = |name| file(name)?.trim().parse::<u64>().ok();
            if let (Some(limit), Some(used)) = (number(files[0]), number(files[1])) {
                // Cached files count as used, but give way.
                let stat = file("stat").unwrap_or_default();
                let cached = |kind| entry(&stat, &format!("{}{kind}_file", files[2])).unwrap_or(0);
                let held = used.saturating_sub(cached("active") + cached("inactive"));
                free = free.min(limit.saturating_sub(held));
            }
        }
    }
    Some(free)
}

/// The number after the word `name` at the start of a line.
fn entry(text: &str, name: &str) -> Option<u64> {
    let mut lines = text.lines().map(str::split_whitespace);
    lines.find_map(|mut words| (words.next()? == name).then(|| words.next()?.parse().ok())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        free_bytes(|path| files.iter().find(|file| file.0 == path).map(|file| file.1.to_owned()))
    }

    const MACHINE: (&str, &str) =
        ("/proc/meminfo", "MemTotal: 90 kB\nMemAvailable:   8 kB\nSwapFree: 2 kB\n");

    #[test]
    fn free_memory_includes_swap_and_is_unknown_elsewhere() {
        assert_eq!(free_with(&[MACHINE]), Some(10240));
        assert_eq!(free_with(&[]), None);
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn this_machine_reports_some_free_memory() {
        let free = free_bytes(|path| std::fs::read_to_string(path).ok());
        assert!(free.is_some_and(|free| (1 << 20..1 << 50).contains(&free)));
    }

    #[test]
    fn the_tightest_control_group_counts() {
        let second_version = [
            MACHINE,
            ("/proc/self/cgroup", "0::/class/student\n"),
            ("/sys/fs/cgroup/class/student/memory.max", "max\n"),
            ("/sys/fs/cgroup/class/memory.max", "5000\n"),
            ("/sys/fs/cgroup/class/memory.current", "4000\n"),
            ("/sys/fs/cgroup/class/memory.stat", "inactive_file 300\nactive_file 20\n"),
        ];
        assert_eq!(free_with(&second_version), Some(1320));
        let first_version = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/\n4:memory:/\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "700\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "200\n"),
        ];
        assert_eq!(free_with(&first_version), Some(500));
    }

    #[test]
    fn a_total_beyond_any_machine_is_refused() {
        assert_eq!(check_memory(1 << 30, 1 << 20).unwrap_err().cause(), "memory");
        assert_eq!(check_memory(usize::MAX, 2).unwrap_err().cause(), "memory");
        assert!(check_memory(1 << 20, 9).is_ok());
    }
}
