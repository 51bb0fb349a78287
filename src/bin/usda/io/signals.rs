//! Ends the process cleanly on a signal: no unfinished file stays behind, and a mapped input that
//! has shrunk is an ordinary failure.
//!
//! A handler can interrupt any code, so those here take no lock and allocate nothing. They read
//! what was prepared for them, and make only calls that POSIX lists as async-signal-safe.

#![allow(unsafe_code)]

use std::ffi::{CString, c_int, c_void};
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::{iter, mem, ptr};

use nix::libc;
use nix::sys::signal::{SaFlags, SigAction, SigHandler, SigSet, Signal, sigaction};

/// The temporary names of the outputs, as a list that only grows, so that a handler can walk it.
static UNFINISHED: OnceLock<Box<Unfinished>> = OnceLock::new();

struct Unfinished {
    name: CString,
    next: OnceLock<Box<Unfinished>>,
}

fn unfinished() -> impl Iterator<Item = &'static Unfinished> {
    std::iter::successors(UNFINISHED.get(), |it| it.next.get()).map(|it| &**it)
}

/// The start of a list that only grows, which a handler can therefore walk with no lock.
static FIRST_MAP: OnceLock<&Map> = OnceLock::new();

#[derive(Debug)]
struct Map {
    addresses: Range<usize>,
    is_live: AtomicBool,
    /// The whole line to print for a fault.
    message: String,
    next: OnceLock<&'static Map>,
}

/// While it lives, a `SIGBUS` at the addresses of one map is reported as a fault of the input.
#[derive(Debug)]
pub(crate) struct FaultGuard(&'static Map);

impl FaultGuard {
    pub(crate) fn new(mapped: &[u8], message: String) -> Self {
        static LAST: Mutex<Option<&Map>> = Mutex::new(None);
        let start = mapped.as_ptr().addr();
        let (addresses, is_live) = (start..start + mapped.len(), AtomicBool::new(true));
        let map = &*Box::leak(Box::new(Map { addresses, is_live, message, next: OnceLock::new() }));
        let last = LAST.lock().unwrap_or_else(PoisonError::into_inner).replace(map);
        if last.is_none() {
            install(Signal::SIGBUS, SigHandler::SigAction(on_bus_error));
        }
        last.map_or(&FIRST_MAP, |last| &last.next).get_or_init(|| map);
        Self(map)
    }
}

impl Drop for FaultGuard {
    fn drop(&mut self) {
        self.0.is_live.store(false, SeqCst);
    }
}

/// Has the file at `path`, which need not exist yet, removed if the process is told to end.
pub(crate) fn remove_on_termination(path: &Path) {
    let Ok(name) = CString::new(path.as_os_str().as_bytes()) else { return };
    let end = unfinished().last().map_or(&UNFINISHED, |last| &last.next);
    end.get_or_init(|| Box::new(Unfinished { name, next: OnceLock::new() }));
    for signal in [Signal::SIGHUP, Signal::SIGINT, Signal::SIGQUIT, Signal::SIGTERM] {
        // `nohup` ignores one of these, and a shell two in its background jobs. Those stay ignored.
        if !is_ignored(signal) {
            install(signal, SigHandler::Handler(die_of));
        }
    }
}

/// Removes the unfinished outputs of a process that is about to end without unwinding.
pub(crate) fn remove_unfinished() {
    for Unfinished { name, .. } in unfinished() {
        // SAFETY: the name is a C string that is never freed.
        unsafe { libc::unlink(name.as_ptr()) };
    }
}

/// Makes a write past `ulimit -f` fail as on a full disk, where it would end the process.
pub(crate) fn survive_size_limit() {
    let _ = SigSet::from(Signal::SIGXFSZ).thread_block();
}

fn is_ignored(signal: Signal) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal as c_int, ptr::null(), &mut current);
        current.sa_sigaction == libc::SIG_IGN
    }
}

fn install(signal: Signal, handler: SigHandler) {
    let action = SigAction::new(handler, SaFlags::SA_ONSTACK, SigSet::empty());
    // SAFETY: both handlers keep to the rules at the top of this file. Should the call fail, the
    // signal has its usual effect.
    let _ = unsafe { sigaction(signal, &action) };
}

/// Lets the signal end the process as it would have, so that the parent sees the cause.
extern "C" fn die_of(signal: c_int) {
    remove_unfinished();
    // SAFETY: neither call takes a pointer. The signal is delivered when the handler returns.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    static FAULTS: AtomicUsize = AtomicUsize::new(0);
    // SAFETY: the kernel passes a valid `siginfo_t` to a handler of this form.
    let address = unsafe { (*info).si_addr() }.addr();
    let mut maps = iter::successors(FIRST_MAP.get(), |map| map.next.get());
    let Some(map) = maps.find(|map| map.is_live.load(SeqCst) && map.addresses.contains(&address))
    else {
        return die_of(signal);
    };
    // Several threads can fault at once. The first reports it, and the rest wait for its exit.
    while FAULTS.fetch_add(1, SeqCst) > 0 {
        nix::unistd::pause();
    }
    remove_unfinished();
    // SAFETY: the message is never freed, and `_exit` runs no other code.
    unsafe {
        libc::write(libc::STDERR_FILENO, map.message.as_ptr().cast(), map.message.len());
        libc::_exit(1)
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::process::ExitStatusExt;
    use std::{env, fs, io, process, thread};

    use nix::sys::signal::raise;

    use super::*;

    /// The test runs itself a second time, as the process that gets the signals.
    #[test]
    fn under_nohup_a_hangup_is_ignored_and_termination_removes_the_unfinished_file()
    -> io::Result<()> {
        const TARGET: &str = "USDA_TEST_TARGET";
        if let Some(target) = env::var_os(TARGET) {
            remove_on_termination(target.as_ref());
            fs::write(&target, "unfinished")?;
            raise(Signal::SIGHUP)?;
            assert!(fs::exists(&target)?);
            return Ok(raise(Signal::SIGTERM)?);
        }
        let folder = tempfile::tempdir()?;
        let child = process::Command::new("nohup")
            .arg(env::current_exe()?)
            .args(["--exact"].into_iter().chain(thread::current().name()))
            .env(TARGET, folder.path().join("out.usda"))
            .output()?;
        assert_eq!(child.status.signal(), Some(Signal::SIGTERM as i32), "{child:?}");
        assert_eq!(fs::read_dir(&folder)?.count(), 0);
        Ok(())
    }
}
