//! A progress bar on standard error, for work that takes a terminal user more than a second.

use std::io::{self, IsTerminal};
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::diagnostic::printable;

const PATIENCE: Duration = Duration::from_secs(1);

enum BarState {
    Waiting { since: Instant },
    Shown(ProgressBar),
    Off,
}

fn state() -> MutexGuard<'static, BarState> {
    static STATE: LazyLock<Mutex<BarState>> = LazyLock::new(|| {
        let since = Instant::now();
        Mutex::new(if io::stderr().is_terminal() {
            BarState::Waiting { since }
        } else {
            BarState::Off
        })
    });
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says that the work on `label` has reached `done` of `total`, which is 0 if it is not known.
pub(crate) fn report(label: &str, done: usize, total: usize) {
    let mut state = state();
    if matches!(*state, BarState::Waiting { since } if since.elapsed() >= PATIENCE) {
        let bar = ProgressBar::new(total as u64)
            .with_position(done as u64)
            .with_style(style(total))
            .with_elapsed(PATIENCE);
        *state = BarState::Shown(bar);
    }
    if let BarState::Shown(bar) = &*state {
        if (bar.length() == Some(0)) != (total == 0) {
            bar.set_style(style(total));
        }
        let file_name = label.rsplit(['/', '\\']).next().unwrap_or(label);
        bar.set_message(printable(file_name).into_owned());
        bar.update(|bar| {
            bar.set_len(total as u64);
            bar.set_pos(done as u64);
        });
    }
}

fn style(total: usize) -> ProgressStyle {
    let style = ProgressStyle::with_template(match total {
        0 => "{msg:30!} {decimal_bytes} {elapsed}",
        _ => "{msg:30!} {wide_bar} {percent:>3}% {elapsed}",
    });
    style.unwrap_or_else(|_| ProgressStyle::default_bar())
}

/// Runs `print` with the bar out of its way.
pub(crate) fn suspend(print: impl FnOnce()) {
    match &*state() {
        BarState::Shown(bar) => bar.suspend(print),
        _ => print(),
    }
}

/// Clears the bar for good.
pub(crate) fn stop() {
    if let BarState::Shown(bar) = std::mem::replace(&mut *state(), BarState::Off) {
        bar.finish_and_clear();
    }
}
