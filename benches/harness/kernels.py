"""The `kernels` and `guards` suites: compiled scripts against their twins and themselves.

Invariant: a kernel declares its functions first, and its work starts at the line `WORK_START`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import geometric_mean
from typing import NamedTuple

from .machine import GCC, GO, NODE, Tool
from .measure import BenchmarkError, Command, Result, execute
from .report import duration, megabytes, print_table, ratio
from .workbench import KERNELS, Workbench


class Sizes(NamedTuple):
    """A kernel's argument. The full one keeps C busy for a few tenths of a second."""

    full: int
    quick: int

    def argument(self, workbench: Workbench) -> str:
        return str(self.quick if workbench.quick else self.full)


SIZES = {
    "collatz": Sizes(1_000_000, 10_000),
    "distance": Sizes(15_000, 500),
    "fib": Sizes(41, 25),
    "lambdas": Sizes(4_000, 20),
    "mandelbrot": Sizes(2_000, 100),
    "maps": Sizes(10_000_000, 100_000),
    "matmul": Sizes(800, 60),
    "maze": Sizes(300, 4),
    "nbody": Sizes(4_000_000, 10_000),
    "parse": Sizes(1_000, 12),
    "printing": Sizes(2_500_000, 10_000),
    "queens": Sizes(13, 8),
    "quicksort": Sizes(4_000_000, 10_000),
    "sieve": Sizes(200, 2),
    "spawn": Sizes(300, 10),
    "strings": Sizes(15_000, 50),
}

WORK_START = "size = parseInt(args()[0]);\n"
GUARDED_KERNELS = ["distance", "fib", "mandelbrot", "matmul", "sieve"]
GUARDS = {
    "timeout": ('timeout 3600000 "timed out" {\n', "}\n"),
    "try": ("try {\n", "} catch (failure) {\n    eprintln(failure);\n    exit(1);\n}\n"),
}


def build_c(workbench: Workbench, kernel: str) -> Command:
    executable = workbench.folder / f"{kernel}-c"
    execute(["gcc", "-O2", KERNELS / kernel / "main.c", "-o", executable, "-lm"])
    return [executable]


def build_go(workbench: Workbench, kernel: str) -> Command:
    executable = workbench.folder / f"{kernel}-go"
    execute(["go", "build", "-o", executable, KERNELS / kernel / "main.go"])
    return [executable]


def build_javascript(_workbench: Workbench, kernel: str) -> Command:
    return ["node", KERNELS / kernel / "main.js"]


@dataclass(frozen=True)
class Peer:
    title: str
    tool: Tool
    build: Callable[[Workbench, str], Command]


PEERS = {
    "c": Peer("C", GCC, build_c),
    "go": Peer("Go", GO, build_go),
    "js": Peer("Node", NODE, build_javascript),
}

Results = Mapping[str, Mapping[str, Result]]
"""For each kernel, the result of each version of it, in the order of the table's columns."""


def compare(
    workbench: Workbench, kernel: str, programs: Mapping[str, Command]
) -> dict[str, Result]:
    size = SIZES[kernel].argument(workbench)
    commands = {name: [*program, size] for name, program in programs.items()}
    return workbench.meter.compare(commands, workbench.runs)


def print_ratios(
    title: str,
    caption: str,
    results: Results,
    figure: Callable[[Result], float],
    show: Callable[[float], str],
    heading: str = "Kernel",
) -> None:
    """Prints a figure for every version of each kernel, then its ratio to the first version's."""
    if not results:
        return
    versions = list(next(iter(results.values())))
    baseline, *others = versions
    header = [heading, *versions, *(f"{other} / {baseline}" for other in others)]
    rows = []
    all_ratios = []
    for kernel, result in results.items():
        figures = [figure(result[version]) for version in versions]
        ratios = [value / figures[0] for value in figures[1:]]
        all_ratios.append(ratios)
        rows.append([kernel, *map(show, figures), *map(ratio, ratios)])
    means = [f"**{ratio(geometric_mean(column))}**" for column in zip(*all_ratios, strict=True)]
    rows.append([f"**Geometric mean of {len(results)}**", *[""] * len(versions), *means])
    print_table(title, caption, header, rows)


def run_kernels(workbench: Workbench) -> None:
    baseline, *others = (PEERS[name] for name in workbench.peers)
    results = {}
    for kernel in workbench.chosen(SIZES):
        with workbench.benchmark(kernel):
            programs = {
                baseline.title: baseline.build(workbench, kernel),
                "Commander": [workbench.build(KERNELS / kernel / "main.cmdr", kernel)],
                **{peer.title: peer.build(workbench, kernel) for peer in others},
            }
            results[kernel] = compare(workbench, kernel, programs)
    caption = f"Wall time, best of {workbench.runs}."
    print_ratios("Kernels: time", caption, results, lambda result: result.seconds, duration)
    caption = f"Peak resident memory, highest of {workbench.runs}."
    print_ratios("Kernels: memory", caption, results, lambda result: result.peak_bytes, megabytes)


def guarded(kernel: str, guard: str) -> str:
    """Gives the kernel's script with all its work inside a `timeout` or a `try`."""
    script = (KERNELS / kernel / "main.cmdr").read_text()
    declarations, start, work = script.partition(WORK_START)
    if not start:
        raise BenchmarkError(f"the script lacks the line `{WORK_START.strip()}`")
    opening, closing = GUARDS[guard]
    return declarations + opening + start + work + closing


def run_guards(workbench: Workbench) -> None:
    results = {}
    for kernel in workbench.chosen(SIZES) if workbench.only else GUARDED_KERNELS:
        with workbench.benchmark(f"{kernel} under guards"):
            programs = {"plain": [workbench.build(KERNELS / kernel / "main.cmdr", kernel)]}
            for guard in GUARDS:
                name = f"{kernel}-{guard}"
                source = workbench.write(f"{name}.cmdr", guarded(kernel, guard))
                programs[guard] = [workbench.build(source, name)]
            results[kernel] = compare(workbench, kernel, programs)
    caption = f"Kernels wrapped in `timeout` and in `try`. Wall time, best of {workbench.runs}."
    print_ratios("Guards", caption, results, lambda result: result.seconds, duration)
