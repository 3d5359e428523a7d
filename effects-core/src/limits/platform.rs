//! What the platform tells of time and memory. Only Linux tells of memory, through `/proc` and `/sys`.

use std::fs;
use std::path::Path;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use crate::future::remote::folder_of_helper;
use crate::program::step::stack_address;

/// Measures the time since it was made.
#[derive(Clone, Copy)]
pub(super) struct Stopwatch(Option<Instant>);

impl Stopwatch {
    /// On `wasm32-unknown-unknown`, where `Instant::now` panics, it stays at zero.
    pub(super) fn start() -> Self {
        Self((!cfg!(all(target_family = "wasm", target_os = "unknown"))).then(Instant::now))
    }

    pub(super) fn elapsed(self) -> Duration {
        self.0.map_or(Duration::ZERO, |started| started.elapsed())
    }
}

/// Whether the crate that checks a `P` is built without optimisation.
///
/// No `cfg` tells that: a test profile keeps its debug assertions at any level, and the search is
/// compiled in the user's crate. But an optimiser turns this recursion into a loop, which uses no stack.
pub(super) fn is_unoptimised<P>() -> bool {
    const LEVELS: usize = 64;

    #[inline(never)]
    fn here() -> usize {
        stack_address()
    }

    fn below<P>(levels: usize) -> usize {
        if levels == 0 { here() } else { below::<P>(levels - 1) }
    }

    below::<P>(LEVELS).abs_diff(below::<P>(0)) >= LEVELS * size_of::<usize>()
}

/// The memory in use, in bytes.
#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    pub(super) resident: u64,
    /// The process's address space, resident or not.
    pub(super) reserved: u64,
    /// What the check's own threads have ever made resident.
    pub(super) touched: u64,
}

impl Usage {
    pub(super) fn read(touched_by_helpers: u64) -> Option<Self> {
        let status = read("/proc/self/status")?;
        Some(Self {
            resident: number_after(&status, "VmRSS:")? << 10,
            reserved: number_after(&status, "VmSize:")? << 10,
            touched: touched_by_this_thread().saturating_add(touched_by_helpers),
        })
    }

    /// How far the process has grown, as far as the check's own threads can have caused that.
    pub(super) fn own_growth_since(self, baseline: Self) -> u64 {
        let resident = self.resident.saturating_sub(baseline.resident);
        resident.min(self.touched.saturating_sub(baseline.touched))
    }
}

/// The bytes that this thread and its helper for futures have ever made resident, or zero if the platform does not tell.
pub(super) fn touched_by_this_thread() -> u64 {
    let faults_in = |folder: &str| minor_faults(&read(&format!("{folder}/stat"))?);
    let of_helper = folder_of_helper().and_then(|folder| faults_in(folder.to_str()?));
    let faults = faults_in("/proc/thread-self").unwrap_or(0) + of_helper.unwrap_or(0);
    faults.saturating_mul(Capacity::get().page)
}

/// The figures, in bytes, at which the system would end the process or refuse it memory.
///
/// A container's or a machine's figure is for all of its processes, and [`Usage`] is of this one
/// alone. So these are upper bounds: the system may run out sooner.
#[derive(Clone, Copy)]
pub(super) struct Capacity {
    pub(super) resident: u64,
    pub(super) reserved: u64,
    page: u64,
    /// Whether the system hands out huge pages unasked. One counts as only one page touched.
    pub(super) has_huge_pages: bool,
}

impl Capacity {
    /// What any process can reserve: half of a 32-bit address space, or of a 39-bit one.
    const ADDRESS_SPACE: u64 = if usize::BITS == 32 { 1 << 31 } else { 1 << 38 };

    pub(super) fn get() -> Self {
        static CAPACITY: OnceLock<Capacity> = OnceLock::new();
        *CAPACITY.get_or_init(|| {
            let (limits, totals) = (read("/proc/self/limits"), read("/proc/meminfo"));
            let limit = |name| number_after(limits.as_deref()?, name);
            let total = |name| Some(number_after(totals.as_deref()?, name)? << 10);
            let is_commit_strict =
                read("/proc/sys/vm/overcommit_memory").is_some_and(|mode| mode.trim() == "2");
            let commit = total("CommitLimit:").filter(|_| is_commit_strict);
            let container =
                read("/proc/self/cgroup").and_then(|groups| container_limit(&groups, &read));
            let least = |bounds: &[Option<u64>], most| {
                bounds.iter().flatten().fold(most, |least, &bound| bound.min(least))
            };
            Self {
                resident: least(&[container, total("MemTotal:")], u64::MAX),
                reserved: least(
                    &[limit("Max address space"), limit("Max data size"), commit],
                    Self::ADDRESS_SPACE,
                ),
                page: fs::read("/proc/self/auxv")
                    .ok()
                    .and_then(|vector| page_size(&vector))
                    .unwrap_or(4096),
                has_huge_pages: read("/sys/kernel/mm/transparent_hugepage/enabled")
                    .is_some_and(|modes| modes.contains("[always]")),
            }
        })
    }

    #[cfg(test)]
    pub(super) fn of(resident: u64, reserved: u64) -> Self {
        Self { resident, reserved, page: 4096, has_huge_pages: false }
    }
}

fn read(path: &str) -> Option<String> {
    cfg!(target_os = "linux").then(|| fs::read_to_string(path).ok())?
}

/// The first word after `name` on the line that starts with it, unless that word is `unlimited`.
fn number_after(text: &str, name: &str) -> Option<u64> {
    text.lines().find_map(|line| line.strip_prefix(name))?.split_whitespace().next()?.parse().ok()
}

/// The field `minflt` of `proc_pid_stat(5)`: the eighth after the name, which may hold spaces.
fn minor_faults(stat: &str) -> Option<u64> {
    stat.rsplit_once(')')?.1.split_whitespace().nth(7)?.parse().ok()
}

/// `AT_PAGESZ` in the auxiliary vector, which is a list of pairs of machine words (`getauxval(3)`).
fn page_size(vector: &[u8]) -> Option<u64> {
    const AT_PAGESZ: usize = 6;
    for &[key, value] in vector.as_chunks().0.as_chunks().0 {
        if usize::from_ne_bytes(key) == AT_PAGESZ {
            return Some(usize::from_ne_bytes(value) as u64);
        }
    }
    None
}

/// The least memory limit on the control groups in `/proc/self/cgroup`, or on a group above them.
fn container_limit(groups: &str, read: &dyn Fn(&str) -> Option<String>) -> Option<u64> {
    let mut least = None;
    for line in groups.lines() {
        let fields = line.split_once(':').and_then(|(_, rest)| rest.split_once(':'));
        let Some((controllers, group)) = fields else { continue };
        let (mount, file) = match controllers {
            "" => ("/sys/fs/cgroup", "memory.max"),
            _ if controllers.split(',').any(|name| name == "memory") => {
                ("/sys/fs/cgroup/memory", "memory.limit_in_bytes")
            }
            _ => continue,
        };
        let limit = |group: &Path| {
            let group = group.to_str()?.trim_end_matches('/');
            read(&format!("{mount}{group}/{file}"))?.trim().parse::<u64>().ok()
        };
        for limit in Path::new(group).ancestors().filter_map(limit) {
            least = Some(limit.min(least.unwrap_or(limit)));
        }
    }
    least
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_page_size_is_read_from_its_own_entry() {
        let vector = [33_usize, 6, 6, 65_536, 0, 0].map(usize::to_ne_bytes).concat();
        assert_eq!(page_size(&vector), Some(65_536));
        assert_eq!(page_size(&vector[..3 * size_of::<usize>()]), None);
    }

    #[test]
    fn a_container_has_the_least_limit_above_it() {
        let read = |path: &str| match path {
            "/sys/fs/cgroup/pod/job/memory.max" => Some("max\n".to_owned()),
            "/sys/fs/cgroup/pod/memory.max" => Some("512\n".to_owned()),
            "/sys/fs/cgroup/memory/memory.limit_in_bytes" => Some("256\n".to_owned()),
            _ => None,
        };
        assert_eq!(container_limit("0::/pod/job\n", &read), Some(512));
        assert_eq!(container_limit("5:cpu:/x\n4:blkio,memory:/docker/1\n", &read), Some(256));
        assert_eq!(container_limit("0::/\n", &read), None);
    }

    #[test]
    fn a_limit_may_be_unlimited() {
        let limits =
            "Max data size  unlimited  unlimited  bytes\nMax address space  4096  8192  bytes";
        assert_eq!(
            ["Max data size", "Max address space"].map(|name| number_after(limits, name)),
            [None, Some(4096)]
        );
        assert_eq!(minor_faults("7 (a ) b) R 1 2 3 4 5 6 99 0"), Some(99));
    }
}
