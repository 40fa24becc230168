"""The `linear` suite: loops that a simple implementation would make quadratic, at two sizes.

Each folder of `benches/linear` is one shape of loop, and each script in it is one way to spell it.
Invariant: the spellings of a shape print the same.
"""

from collections.abc import Sequence

from .kernels import Sizes
from .measure import Sample, TimeLimitError, on_cores, require_agreement, summarise
from .report import duration, print_table, ratio
from .workbench import LINEAR, Workbench

GROWTH = 10
LIMIT_SECONDS = 2

ITEMS = Sizes(100_000, 200)
SIZES = {
    "append": ITEMS,
    "conversion": ITEMS,
    "map-of-strings": ITEMS,
    "oldest-key": ITEMS,
    "patterns": Sizes(100, 2),
    "queue": ITEMS,
    "string": ITEMS,
    "substring": ITEMS,
}


def measure_shape(workbench: Workbench, shape: str) -> list[Sequence[str]]:
    small = int(SIZES[shape].argument(workbench))
    samples: dict[int, dict[str, list[Sample]]] = {small: {}, GROWTH * small: {}}
    rows: list[Sequence[str]] = []
    for script in sorted((LINEAR / shape).glob("*.cmdr")):
        name = f"{shape}/{script.stem}"
        program = workbench.build(script, f"{shape}-{script.stem}")
        times = []
        try:
            for size, taken in samples.items():
                with on_cores(1):
                    taken[name] = [
                        workbench.meter.sample([program, str(size)], limit=LIMIT_SECONDS)
                        for _ in range(workbench.runs)
                    ]
                times.append(summarise(taken[name]).processor_seconds)
        except TimeLimitError:
            figures = [*map(duration, times), f"**over {LIMIT_SECONDS} s**", "", ""][:3]
        else:
            figures = [*map(duration, times), ratio(times[1] / times[0])]
        rows.append([name, f"{small:,}", *figures])
    for taken in samples.values():
        require_agreement(taken)
    return rows


def run_linear(workbench: Workbench) -> None:
    rows = []
    for shape in workbench.chosen(SIZES):
        with workbench.benchmark(shape):
            rows += measure_shape(workbench, shape)
    caption = (
        f"User and system time, best of {workbench.runs}. "
        f"The ratio is about {GROWTH} for a linear loop, and {GROWTH**2} for a quadratic one."
    )
    header = ["Loop", "N", "Time for N", f"Time for {GROWTH} N", "Ratio"]
    print_table("Loops that should be linear", caption, header, rows)
