"""The `data` suite: programs of records and variants, against their twins in Go."""

from .kernels import Sizes, print_ratios
from .measure import Command, execute
from .report import duration, megabytes
from .workbench import DATA, Workbench

SIZES = {
    "interpreter": Sizes(400_000, 2_000),
    "record-trees": Sizes(17, 8),
    "variant-trees": Sizes(17, 8),
}


def run_data(workbench: Workbench) -> None:
    results = {}
    for name, sizes in SIZES.items():
        with workbench.benchmark(name):
            size = sizes.argument(workbench)
            twin = workbench.folder / f"{name}-go"
            execute(["go", "build", "-o", twin, DATA / name / "main.go"])
            commands: dict[str, Command] = {
                "Go": [twin, size],
                "Commander": [workbench.build(DATA / name / "main.cmdr", name), size],
            }
            results[name] = workbench.meter.compare(commands, workbench.runs)
    caption = f"Wall time, best of {workbench.runs}."
    print_ratios("Data: time", caption, results, lambda result: result.seconds, duration)
    caption = f"Peak resident memory, highest of {workbench.runs}."
    print_ratios("Data: memory", caption, results, lambda result: result.peak_bytes, megabytes)
