//! Running builds: small ones side by side within the frame, huge ones in the background.

use bevy::{
    prelude::*,
    tasks::{AsyncComputeTaskPool, ComputeTaskPool, Task, TaskPool},
};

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
    let (work, chunk) = (&work, items.len().div_ceil(8 * (pool.thread_num() + 1)));
    pool.scope(|scope| {
        items.chunks_mut(chunk).for_each(|chunk| scope.spawn(async move { chunk.iter_mut().for_each(work) }))
    });
}
