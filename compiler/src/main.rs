use commander_runtime::RustHeap;

#[global_allocator]
static HEAP: RustHeap = RustHeap { rescue: commander::cli::leave_for_want_of_memory };

fn main() -> std::process::ExitCode {
    commander::cli::main()
}
