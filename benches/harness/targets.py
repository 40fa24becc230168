"""The `targets` suite: each kernel and job on musl against itself on glibc."""

from pathlib import Path

from . import jobs, kernels
from .measure import Result, on_cores
from .report import duration
from .workbench import KERNELS, Workbench

TARGETS = {"glibc": "x86_64-linux-gnu", "musl": "x86_64-linux"}


def compare(workbench: Workbench, script: Path, argument: str | Path) -> dict[str, Result]:
    commands = {
        library: [workbench.build(script, f"on-{library}", target), argument]
        for library, target in TARGETS.items()
    }
    with on_cores(1):
        return workbench.meter.compare(commands, workbench.runs)


def run_targets(workbench: Workbench) -> None:
    results = {}
    for kernel in workbench.chosen(kernels.SIZES):
        with workbench.benchmark(f"{kernel} on each target"):
            size = kernels.SIZES[kernel].argument(workbench)
            results[kernel] = compare(workbench, KERNELS / kernel / "main.cmdr", size)
    for job in workbench.chosen(jobs.ARGUMENTS):
        for script in jobs.scripts(job):
            name = job if script.stem == jobs.PLAIN else f"{job} with {script.stem}"
            with workbench.benchmark(f"{name} on each target"):
                results[name] = compare(workbench, script, jobs.argument(workbench, job))
    caption = (
        f"`{TARGETS['musl']}` against `{TARGETS['glibc']}`. "
        f"User and system time on one core, best of {workbench.runs}."
    )
    kernels.print_ratios(
        "Targets", caption, results, lambda result: result.processor_seconds, duration, "Program"
    )
