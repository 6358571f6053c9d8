//! Streams numbered steps through several threads, in order and in bounded memory.

use crate::{Error, Result};
use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How many steps each thread may finish ahead of the writing. The limit bounds the memory that
/// waiting steps hold.
const AHEAD: u64 = 4;
const MOST_THREADS: usize = 256;

/// Locks a mutex even if a thread panicked while holding it, so that one panic does not cause
/// others.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The number of threads to use: the number asked for, or else the number of cores.
pub fn thread_count(wanted: Option<usize>) -> usize {
    static CORES: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
    let cores =
        || *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
    wanted.unwrap_or_else(cores).clamp(1, MOST_THREADS)
}

struct Outbox<O, W> {
    write: W,
    next: u64,
    finished: BTreeMap<u64, Result<O>>,
    failure: Option<Error>,
    stopped: bool,
}

/// Releases the other threads when one leaves by a panic.
struct StopOnPanic<'a, O, W>(&'a Mutex<Outbox<O, W>>, &'a Condvar);

impl<O, W> Drop for StopOnPanic<'_, O, W> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            lock(self.0).stopped = true;
            self.1.notify_all();
        }
    }
}

/// Runs each step through `read`, `work` and `write`. Steps are read and written in order, and
/// worked on by any thread. The error returned is that of the earliest step, whatever the number of
/// threads.
pub fn ordered<I, O: Send>(
    threads: usize,
    steps: Range<u64>,
    mut read: impl FnMut(u64) -> Result<I> + Send,
    work: impl Fn(u64, I) -> Result<O> + Sync,
    mut write: impl FnMut(u64, O) -> Result<()> + Send,
) -> Result<()> {
    let threads = (steps.end - steps.start).min(threads as u64);
    if threads <= 1 {
        return steps.into_iter().try_for_each(|step| write(step, work(step, read(step)?)?));
    }
    let (next, finished) = (steps.start, BTreeMap::new());
    let inbox = Mutex::new((read, steps));
    let outbox = Mutex::new(Outbox { write, next, finished, failure: None, stopped: false });
    let room = Condvar::new();
    let take = || {
        let (read, steps) = &mut *lock(&inbox);
        let step = steps.next()?;
        Some((step, read(step).inspect_err(|_| *steps = 0..0)))
    };
    let worker = || {
        let _guard = StopOnPanic(&outbox, &room);
        while let Some((step, input)) = take() {
            let output = input.and_then(|input| work(step, input));
            let mut guard = lock(&outbox);
            let out = &mut *guard;
            out.finished.insert(step, output);
            while let Some(output) = out.finished.remove(&out.next) {
                match output.and_then(|output| (out.write)(out.next, output)) {
                    Ok(()) => out.next += 1,
                    Err(error) => (out.failure, out.stopped) = (Some(error), true),
                }
            }
            room.notify_all();
            let crowded =
                |out: &mut Outbox<_, _>| !out.stopped && step > out.next + AHEAD * threads;
            if room.wait_while(guard, crowded).map_or(true, |out| out.stopped) {
                return;
            }
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // A thread that cannot start leaves its share to the others.
            let _ = std::thread::Builder::new().spawn_scoped(scope, worker);
        }
        worker();
    });
    lock(&outbox).failure.take().map_or(Ok(()), Err)
}

/// Applies `work` to each input, on up to `threads` threads.
pub fn map<I: Send, O: Send>(
    threads: usize,
    inputs: Vec<I>,
    work: impl Fn(I) -> Result<O> + Sync,
) -> Result<Vec<O>> {
    let (steps, mut inputs, mut outputs) = (inputs.len() as u64, inputs.into_iter(), Vec::new());
    let read = |_| Ok(inputs.next().expect("one input for each step"));
    let write = |_, output| {
        outputs.push(output);
        Ok(())
    };
    ordered(threads, 0..steps, read, |_, input| work(input), write)?;
    Ok(outputs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn order_and_the_first_error_do_not_depend_on_threads() {
        for threads in [1, 2, 7] {
            let inputs: Vec<u64> = (0..500).collect();
            assert_eq!(map(threads, inputs.clone(), Ok).unwrap(), inputs);
            let fails = |n: u64| if n % 100 == 42 { Err(crate::invalid!("at {n}")) } else { Ok(n) };
            assert_eq!(map(threads, inputs, fails).unwrap_err().to_string(), "at 42");
        }
    }
}
