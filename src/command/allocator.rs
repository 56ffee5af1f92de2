//! Making the allocator give back what a finished job has freed.

/// glibc keeps up to 64 MiB of freed memory for each thread, which the next job on another thread
/// cannot use. Fixed thresholds stop that. Without `unsafe` they can be set only in the
/// environment, so the command starts again with them; if it cannot, it goes on as it is.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn return_freed_memory() {
    use std::os::unix::process::CommandExt;

    const THRESHOLDS: [(&str, &str); 2] =
        [("MALLOC_MMAP_THRESHOLD_", "1048576"), ("MALLOC_TRIM_THRESHOLD_", "1048576")];
    if std::env::var_os(THRESHOLDS[0].0).is_none()
        && let Ok(this) = std::env::current_exe()
    {
        let _ = std::process::Command::new(this)
            .args(std::env::args_os().skip(1))
            .envs(THRESHOLDS)
            .exec();
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn return_freed_memory() {}
