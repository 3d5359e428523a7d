//! Makes `std::time::Instant` follow tokio's paused clock.
//!
//! The standard library reads the time with the C function `clock_gettime`. A definition of that name in
//! the executable wins over the C library's, and [`virtual_std_clock!`](crate::virtual_std_clock) adds one.

#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

thread_local! {
    /// What the monotonic clock reads on this thread, in place of the real time. It needs no allocation and
    /// no destructor, so it can be read from an allocator, a signal handler or a thread that is ending.
    static READING: Cell<Option<Duration>> = const { Cell::new(None) };
}

/// Runs `poll` with `std::time::Instant::now()` equal to `now`, if the executable has the macro.
///
/// `now` is tokio's own instant, and not merely as far from the start, because code converts between the two.
pub(crate) fn with_time<R>(now: tokio::time::Instant, poll: impl FnOnce() -> R) -> R {
    // An `Instant` does not show its reading, so readings are measured from the instant that reads zero.
    static ZERO: LazyLock<Instant> = LazyLock::new(|| with_reading(Duration::ZERO, Instant::now));
    with_reading(now.into_std().saturating_duration_since(*ZERO), poll)
}

fn with_reading<R>(reading: Duration, work: impl FnOnce() -> R) -> R {
    /// Puts the earlier reading back, even after a panic.
    struct Restore(Option<Duration>);

    impl Drop for Restore {
        fn drop(&mut self) {
            READING.set(self.0);
        }
    }

    let _restore = Restore(READING.replace(Some(reading)));
    work()
}

/// Makes `std::time::Instant` follow tokio's paused clock in the tasks of a check.
///
/// Some crates, such as bb8, sleep with tokio but measure with the standard clock. Without this macro they see
/// no time pass, and the real time that they do see can make one replay differ from another. Write it once in
/// the test's executable, outside any function. The crate may forbid `unsafe_code`.
///
/// ```
/// #![forbid(unsafe_code)]
/// #[cfg(all(target_os = "linux", target_env = "gnu", target_pointer_width = "64"))]
/// effects_tokio::virtual_std_clock!();
/// # fn main() {}
/// ```
///
/// While a check polls a task, `std::time::Instant::now()` on that thread is what `tokio::time::Instant::now()`
/// was when the poll began. So time stands still within a poll, and a loop that spins until an instant never
/// ends, nor may a blocking wait time out. Other threads, other tests and `SystemTime` keep the real time.
///
/// | platform | what the macro does |
/// |---|---|
/// | 64-bit Linux with glibc, linked dynamically as is the default | Defines the C function `clock_gettime` in the executable. Outside a checked poll, that calls glibc's. |
/// | Any other, including macOS, Windows, musl and `crt-static` | It is a compile error. |
#[macro_export]
macro_rules! virtual_std_clock {
    () => {
        $crate::__define_clock_gettime!();
    };
}

#[cfg(not(all(
    target_os = "linux",
    target_env = "gnu",
    target_pointer_width = "64",
    not(target_feature = "crt-static")
)))]
mod platform {
    #[doc(hidden)]
    #[macro_export]
    macro_rules! __define_clock_gettime {
        () => {
            ::core::compile_error!(
                "`virtual_std_clock!` works only on 64-bit Linux with a dynamically linked glibc. Put it under a \
                 `#[cfg(..)]`, with the tests that need `std::time::Instant` to follow tokio's clock"
            );
        };
    }
}

#[cfg(all(
    target_os = "linux",
    target_env = "gnu",
    target_pointer_width = "64",
    not(target_feature = "crt-static")
))]
mod platform {
    use std::ffi::{c_char, c_int, c_void};
    use std::sync::atomic::{AtomicPtr, Ordering};

    // These two constants, and the layout of `struct timespec`, are the same on every 64-bit Linux.
    const CLOCK_MONOTONIC: c_int = 1;
    const RTLD_NEXT: *mut c_void = std::ptr::without_provenance_mut(usize::MAX);

    #[repr(C)]
    struct Timespec {
        seconds: i64,
        nanoseconds: i64,
    }

    type ClockGettime = unsafe extern "C" fn(c_int, *mut c_void) -> c_int;

    // SAFETY: This is the signature that POSIX gives, and the standard library links the function.
    unsafe extern "C" {
        fn dlsym(handle: *mut c_void, name: *const c_char) -> *mut c_void;
    }

    #[doc(hidden)]
    #[macro_export]
    macro_rules! __define_clock_gettime {
        () => {
            const _: () = {
                // SAFETY: This takes the place of glibc's function, whose signature and contract it keeps.
                #[unsafe(no_mangle)]
                unsafe extern "C" fn clock_gettime(
                    clock: ::core::ffi::c_int,
                    time: *mut ::core::ffi::c_void,
                ) -> ::core::ffi::c_int {
                    // SAFETY: The caller of `clock_gettime` makes the promise that this asks for.
                    unsafe { $crate::__Clock::read(clock, time) }
                }
            };
        };
    }

    impl super::Clock {
        /// The body of the `clock_gettime` that the macro defines.
        ///
        /// # Safety
        ///
        /// `time` must be valid for writing a `struct timespec`.
        pub unsafe fn read(clock: c_int, time: *mut c_void) -> c_int {
            match super::READING.get() {
                Some(reading) if clock == CLOCK_MONOTONIC => {
                    let seconds = i64::try_from(reading.as_secs()).unwrap_or(i64::MAX);
                    let reading = Timespec { seconds, nanoseconds: reading.subsec_nanos().into() };
                    // SAFETY: The caller promises room for a `struct timespec`, whose layout this has.
                    unsafe { time.cast::<Timespec>().write(reading) };
                    0
                }
                // SAFETY: The caller's promise is all that glibc's function asks for.
                _ => unsafe { real_clock_gettime()(clock, time) },
            }
        }
    }

    /// The definition that the macro's hides.
    fn real_clock_gettime() -> ClockGettime {
        // A lock here could deadlock with a signal handler that reads the clock. Threads that race find the
        // same address.
        static ADDRESS: AtomicPtr<c_void> = AtomicPtr::new(std::ptr::null_mut());
        let mut address = ADDRESS.load(Ordering::Relaxed);
        if address.is_null() {
            // SAFETY: `RTLD_NEXT` is a valid handle, and the name ends with a zero byte.
            address = unsafe { dlsym(RTLD_NEXT, c"clock_gettime".as_ptr()) };
            if address.is_null() {
                std::process::abort();
            }
            ADDRESS.store(address, Ordering::Relaxed);
        }
        // SAFETY: This is the address of the C library's `clock_gettime`, which has this signature.
        unsafe { std::mem::transmute::<*mut c_void, ClockGettime>(address) }
    }
}

/// What the macro's expansion calls. The crate's root exports it, hidden, as `__Clock`.
pub struct Clock;
