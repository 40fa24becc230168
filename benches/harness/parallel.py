"""The `parallel` suite: grouping a large file by key, on one worker and on two."""

from .inputs import input_file
from .measure import Command, on_cores
from .report import duration, print_table, ratio
from .workbench import PROGRAMS, Workbench

# The file is long enough that starting the workers is a small part of the time.
COPIES = 5


def run_parallel(workbench: Workbench) -> None:
    with workbench.benchmark("grouping in parallel"):
        program = workbench.build(PROGRAMS / "grouping.cmdr", "grouping")
        text = input_file("measurements.txt", quick=workbench.quick).read_text() * COPIES
        path = workbench.write("measurements.txt", text)
        commands: dict[str, Command] = {workers: [program, path, workers] for workers in ["1", "2"]}
        with on_cores(2):
            one, two = workbench.meter.compare(commands, workbench.runs).values()
        label = f"Grouping {len(text) / 1e6:.0f} MB with `parallelLines`"
        times = [duration(one.seconds), duration(two.seconds)]
        print_table(
            "Every core",
            f"Wall time on two cores, best of {workbench.runs}.",
            ["Measure", "One worker", "Two workers", "Speed-up"],
            [[label, *times, ratio(one.seconds / two.seconds)]],
        )
