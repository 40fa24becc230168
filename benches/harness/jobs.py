"""The `jobs` suite: everyday programs against the fastest of their twins in C, Go and Rust.

A job's folder holds `main.cmdr`, which declares no types of its own, and `records.cmdr` if records
or variants suit the job. The faster of the two is its better version.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean

from .inputs import input_file
from .kernels import Sizes
from .machine import CACHE, run_visibly
from .measure import Command, Result, execute, on_cores
from .report import duration, megabytes, print_table, ratio
from .workbench import JOBS, Workbench

# A size, or the name of a file to read. The fastest twin takes 0.1 to 0.3 s over it.
ARGUMENTS: Mapping[str, Sizes | str] = {
    "access-log": "access.log",
    "binary-trees": Sizes(17, 8),
    "binomial": Sizes(28, 15),
    "count-bytes": "access.log",
    "dijkstra": Sizes(60_000, 500),
    "element-wise": Sizes(25_000, 100),
    "expression-tree": Sizes(90_000, 300),
    "hanoi": Sizes(28, 15),
    "json-document": "orders.json",
    "json-lines": "events.jsonl",
    "kmers": "genome.fasta",
    "log-patterns": "service.log",
    "measurements": "measurements.txt",
    "sort-lines": "file-names.txt",
    "sort-tuples": "scores.csv",
    "tak": Sizes(11, 6),
}

PEERS = ["C", "Go", "Rust"]
PLAIN = "main"
CARGO_TARGET = CACHE / "target"


@dataclass(frozen=True)
class Outcome:
    """The results of a job's twins, by language, and of its scripts, by name."""

    peers: Mapping[str, Result]
    scripts: Mapping[str, Result]

    @property
    def fastest_peer(self) -> str:
        return fastest(self.peers)

    @property
    def better(self) -> str:
        return fastest(self.scripts)

    def time_ratio(self, script: str) -> float:
        peer = self.peers[self.fastest_peer]
        return self.scripts[script].processor_seconds / peer.processor_seconds


def fastest(results: Mapping[str, Result]) -> str:
    return min(results, key=lambda name: results[name].processor_seconds)


def argument(workbench: Workbench, job: str) -> str | Path:
    given = ARGUMENTS[job]
    if isinstance(given, Sizes):
        return given.argument(workbench)
    return input_file(given, quick=workbench.quick)


def scripts(job: str) -> list[Path]:
    return sorted((JOBS / job).glob("*.cmdr"))


def build_twins(workbench: Workbench, job: str) -> dict[str, Path]:
    c, go = workbench.folder / f"{job}-c", workbench.folder / f"{job}-go"
    execute(["gcc", "-O3", JOBS / job / "main.c", "-o", c, "-Wl,--as-needed", "-lpcre2-8"])
    execute(["go", "build", "-o", go, JOBS / job / "main.go"])
    package: Command = ["--manifest-path", JOBS / "Cargo.toml", "--target-dir", CARGO_TARGET]
    run_visibly(["cargo", "build", "--quiet", "--release", "--locked", *package, "--bin", job])
    return {"C": c, "Go": go, "Rust": CARGO_TARGET / "release" / job}


def measure(workbench: Workbench, job: str) -> Outcome:
    ours = {path.stem: workbench.build(path, f"{job}-{path.stem}") for path in scripts(job)}
    programs = build_twins(workbench, job) | ours
    given = argument(workbench, job)
    commands = {name: [program, given] for name, program in programs.items()}
    with on_cores(1):
        results = workbench.meter.compare(commands, workbench.runs)
    return Outcome({peer: results[peer] for peer in PEERS}, {name: results[name] for name in ours})


def print_times(outcomes: Mapping[str, Outcome], runs: int) -> None:
    header = ["Job", *PEERS, "Commander", "Fastest peer", "Commander / fastest", "Without records"]
    rows = []
    all_ratios = []
    for job, outcome in outcomes.items():
        results = [*outcome.peers.values(), outcome.scripts[outcome.better]]
        times = [duration(result.processor_seconds) for result in results]
        ratios = [outcome.time_ratio(outcome.better), outcome.time_ratio(PLAIN)]
        all_ratios.append(ratios)
        rows.append([job, *times, outcome.fastest_peer, *map(ratio, ratios)])
    columns = list(zip(*all_ratios, strict=True))
    summaries = {
        f"Geometric mean of {len(outcomes)}": [geometric_mean(column) for column in columns],
        "Worst": [max(column) for column in columns],
    }
    blanks = [""] * (len(header) - 1 - len(columns))
    for label, values in summaries.items():
        rows.append([f"**{label}**", *blanks, *(f"**{ratio(value)}**" for value in values)])
    caption = (
        f"User and system time on one core, best of {runs}. "
        "Commander's is that of the job's better version."
    )
    print_table("Jobs: time", caption, header, rows)


def print_memory(outcomes: Mapping[str, Outcome], runs: int) -> None:
    header = ["Job", *PEERS, "Commander", "Commander - Go", "Without records"]
    rows = []
    for job, outcome in outcomes.items():
        peaks = [megabytes(result.peak_bytes) for result in outcome.peers.values()]
        better, plain = (outcome.scripts[name].peak_bytes for name in (outcome.better, PLAIN))
        excess = f"{(better - outcome.peers['Go'].peak_bytes) / 1e6:+.1f} MB"
        rows.append([job, *peaks, megabytes(better), excess, megabytes(plain)])
    print_table("Jobs: memory", f"Peak resident memory, highest of {runs}.", header, rows)


def run_jobs(workbench: Workbench) -> None:
    outcomes = {}
    for job in workbench.chosen(ARGUMENTS):
        with workbench.benchmark(job):
            outcomes[job] = measure(workbench, job)
    if outcomes:
        print_times(outcomes, workbench.runs)
        print_memory(outcomes, workbench.runs)
