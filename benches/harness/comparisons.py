"""The `build`, `tools` and `siblings` suites, whose rows each have a peer of their own."""

import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace

from . import generate
from .measure import Command, Result, execute, summarise
from .report import duration, megabytes, print_table, ratio
from .workbench import PROGRAMS, Workbench

HEADER = ["Measure", "Commander", "Peer", "Peer's figure", "Commander / peer"]
STATIC_GCC = "`gcc -O2 -static`"

# A run of a millisecond is noisy and cheap, so it is repeated this many times as often.
SHORT_RUN_FACTOR = 20


def time_row(label: str, ours: Result, peer: str, theirs: Result) -> Sequence[str]:
    quotient = ratio(ours.seconds / theirs.seconds)
    return [label, duration(ours.seconds), peer, duration(theirs.seconds), quotient]


def size_row(label: str, ours: int, peer: str, theirs: int) -> Sequence[str]:
    return [label, megabytes(ours), peer, megabytes(theirs), ratio(ours / theirs)]


def time_pair(
    workbench: Workbench, ours: Command, theirs: Command, runs: int
) -> tuple[Result, Result]:
    results = workbench.meter.compare({"Commander": ours, "peer": theirs}, runs)
    return results["Commander"], results["peer"]


def gcc_hello(workbench: Workbench) -> Command:
    return ["gcc", "-O2", "-static", PROGRAMS / "hello.c", "-o", workbench.folder / "hello-c"]


def hello_rows(workbench: Workbench) -> list[Sequence[str]]:
    build = workbench.build_command(PROGRAMS / "hello.cmdr", "hello")
    our_build, their_build = time_pair(workbench, build, gcc_hello(workbench), workbench.runs)
    ours, theirs = workbench.folder / "hello", workbench.folder / "hello-c"
    runs = workbench.runs * SHORT_RUN_FACTOR
    our_start, their_start = time_pair(workbench, [ours], [theirs], runs)
    return [
        size_row("Hello world: size", ours.stat().st_size, STATIC_GCC, theirs.stat().st_size),
        time_row("Hello world: build", our_build, STATIC_GCC, their_build),
        time_row("Hello world: start", our_start, STATIC_GCC, their_start),
    ]


def generated_build(workbench: Workbench, shape: generate.Shape, line_count: int) -> Command:
    """Gives the command that builds a generated script, having seen that the script works."""
    name = f"{shape.__name__}-{line_count}"
    source = workbench.write(f"{name}.cmdr", generate.script(shape, line_count))
    execute([workbench.build(source, name)])
    return workbench.build_command(source, name)


def long_script_row(workbench: Workbench, line_count: int) -> Sequence[str]:
    build = generated_build(workbench, generate.mixed, line_count)
    ours, theirs = time_pair(workbench, build, gcc_hello(workbench), workbench.runs)
    return time_row(f"{line_count:,} lines: build", ours, f"{STATIC_GCC}, hello world", theirs)


def growth_row(
    workbench: Workbench, label: str, shape: generate.Shape, line_count: int
) -> Sequence[str]:
    builds = [generated_build(workbench, shape, count) for count in (10 * line_count, line_count)]
    long, short = time_pair(workbench, builds[0], builds[1], workbench.runs)
    peer = f"Commander, {line_count:,} such lines"
    return time_row(f"{10 * line_count:,} lines, {label}: build", long, peer, short)


def warm_run_row(workbench: Workbench) -> Sequence[str]:
    run: Command = [workbench.compiler, "run", workbench.write("one.cmdr", "println 1;\n")]
    execute(run)
    python = [sys.executable, "-c", "print(1)"]
    ours, theirs = time_pair(workbench, run, python, workbench.runs * SHORT_RUN_FACTOR)
    return time_row("Warm `commander run`", ours, '`python3 -c "print(1)"`', theirs)


def run_build(workbench: Workbench) -> None:
    line_count = 100 if workbench.quick else 1000
    rows = []
    with workbench.benchmark("hello world"):
        rows += hello_rows(workbench)
    with workbench.benchmark("a long script"):
        rows.append(long_script_row(workbench, line_count))
    shapes = {"many functions": generate.functions, "one top level": generate.top_level}
    for label, shape in shapes.items():
        with workbench.benchmark(label):
            rows.append(growth_row(workbench, label, shape, line_count))
    with workbench.benchmark("a warm run"):
        rows.append(warm_run_row(workbench))
    short_runs = workbench.runs * SHORT_RUN_FACTOR
    caption = f"Wall time, best of {workbench.runs} builds and of {short_runs} starts."
    print_table("Building and starting", caption, HEADER, rows)


def text_rows(
    workbench: Workbench, program: str, label: str, text: str, copies: int
) -> list[Sequence[str]]:
    """Pipes `copies` of `text` into a script and into its twin in AWK."""
    commands: Mapping[str, Command] = {
        "Commander": [workbench.build(PROGRAMS / f"{program}.cmdr", program)],
        "mawk": ["mawk", "-f", PROGRAMS / f"{program}.awk"],
    }
    stdin = [workbench.write("prose.txt", text)] * copies
    ours, theirs = workbench.meter.compare(commands, workbench.runs, stdin).values()
    label = f"{label}, {len(text) * copies // 10**6:,} MB"
    return [
        time_row(f"{label}: time", ours, "mawk", theirs),
        size_row(f"{label}: peak memory", ours.peak_bytes, "mawk", theirs.peak_bytes),
    ]


def command_rows(workbench: Workbench) -> list[Sequence[str]]:
    count, heap_bytes = (100, 10**7) if workbench.quick else (1000, 10**9)
    script = workbench.build(PROGRAMS / "commands.cmdr", "commands")
    commands: Mapping[str, Command] = {
        "small": [script, "/bin/true", str(count), "0"],
        "large": [script, "/bin/true", str(count), str(heap_bytes)],
        "dash": ["dash", PROGRAMS / "commands.sh", "/bin/true", str(count)],
        # dash has a `true` of its own, so these run a program that it has to look up.
        "by name": [script, "uname", str(count), "0"],
        "dash by name": ["dash", PROGRAMS / "commands.sh", "uname", str(count)],
    }
    samples = workbench.meter.samples(commands, workbench.runs)
    small, large, dash, by_name, dash_by_name = map(summarise, samples.values())
    # Filling the heap is no part of running commands, so here the script's own clock counts.
    milliseconds = min(int(sample.output_start) for sample in samples["large"])
    large = replace(large, seconds=milliseconds / 1000)
    return [
        time_row(f"{count:,} commands", small, "dash", dash),
        time_row(f"{count:,} commands found on `PATH`", by_name, "dash", dash_by_name),
        time_row(
            f"{count:,} commands, holding {large.peak_bytes // 10**6:,} MB", large, "dash", dash
        ),
    ]


def run_tools(workbench: Workbench) -> None:
    text = generate.prose(10**5 if workbench.quick else 10**7)
    rows = []
    with workbench.benchmark("reading lines"):
        rows += text_rows(workbench, "lines", "`for (line in lines())`", text, copies=100)
    with workbench.benchmark("counting words"):
        rows += text_rows(workbench, "words", "Word count", text, copies=10)
    with workbench.benchmark("running commands"):
        rows += command_rows(workbench)
    caption = (
        f"Wall time, best of {workbench.runs}. Input comes through a pipe. "
        "The time with a large heap leaves out filling it."
    )
    print_table("Tools", caption, HEADER, rows)


def run_siblings(workbench: Workbench) -> None:
    limit = 10_000 if workbench.quick else 1_000_000
    with workbench.benchmark("the CommaScript sieve"):
        commands: Mapping[str, Command] = {
            "Commander": [workbench.build(PROGRAMS / "sieve.cscr", "sieve-commascript")],
            "CPython": [sys.executable, PROGRAMS / "sieve.py"],
        }
        stdin = [workbench.write("limit.txt", f"{limit}\n")]
        ours, theirs = workbench.meter.compare(commands, workbench.runs, stdin).values()
        label = f"CommaScript sieve to {limit:,}"
        rows = [
            time_row(f"{label}: time", ours, "CPython", theirs),
            size_row(f"{label}: peak memory", ours.peak_bytes, "CPython", theirs.peak_bytes),
        ]
        print_table("Sibling languages", f"Wall time, best of {workbench.runs}.", HEADER, rows)
