//! Running builds: small ones side by side within the frame, huge ones in the background.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, ComputeTaskPool, Task, TaskPool, available_parallelism},
};
use std::sync::{LazyLock, Mutex, PoisonError};

/// The size in segments above which a build leaves the frame.
#[derive(Resource)]
pub(super) struct BackgroundAbove(pub usize);

pub(super) fn in_background<T: Send + 'static>(build: impl FnOnce() -> T + Send + 'static) -> Task<T> {
    AsyncComputeTaskPool::get_or_init(TaskPool::default).spawn(async move { build() })
}

/// Takes a background build's result, if it has one by now.
pub(super) fn take_finished<T>(task: &mut Option<Task<T>>) -> Option<T> {
    let result = bevy::tasks::futures::check_ready(task.as_mut()?)?;
    *task = None;
    Some(result)
}

/// Calls `work` on every item, on Bevy's compute threads if there are several.
pub(super) fn for_each_in_parallel<T: Send>(items: &mut [T], work: impl Fn(&mut T) + Sync) {
    let pool = ComputeTaskPool::get_or_init(TaskPool::default);
    if items.len() < 2 {
        return items.iter_mut().for_each(work);
    }
    let chunk = items.len().div_ceil(8 * working_threads(pool));
    share_out(pool, items.chunks_mut(chunk), |chunk| chunk.iter_mut().for_each(&work));
}

/// The pool's threads and the one that waits for them, but no more than there are cores. A thread that is put aside in
/// the middle of a job holds up the whole frame.
pub(super) fn working_threads(pool: &TaskPool) -> usize {
    static CORES: LazyLock<usize> = LazyLock::new(available_parallelism);
    (pool.thread_num() + 1).min(*CORES)
}

/// Calls `work` on every job. Each thread takes the next job once it is free.
pub(super) fn share_out<J>(pool: &TaskPool, jobs: impl Iterator<Item = J> + Send, work: impl Fn(J) + Sync) {
    let jobs = Mutex::new(jobs);
    let next_job = || jobs.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work_them_off = || std::iter::from_fn(next_job).for_each(&work);
    pool.scope(|scope| {
        for _ in 1..working_threads(pool) {
            scope.spawn(async { work_them_off() });
        }
        work_them_off();
    });
}
