use commander_runtime::RustHeap;
// Linking it replaces musl's `malloc`, on whose one lock the threads that compile functions would queue.
#[cfg(target_env = "musl")]
use libmimalloc_sys as _;

#[global_allocator]
static HEAP: RustHeap = RustHeap { rescue: commander::cli::leave_for_want_of_memory };

fn main() -> std::process::ExitCode {
    commander::cli::main()
}
