"""The command line of `benches/run`. Status: 0, 1 if a benchmark failed, 2 for a wrong call."""

import argparse
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Collection
from pathlib import Path

from . import comparisons, data, jobs, kernels, linear, machine, parallel, targets
from .measure import BenchmarkError, Meter, located
from .report import progress
from .workbench import Workbench

SUITES = {
    "kernels": kernels.run_kernels,
    "jobs": jobs.run_jobs,
    "linear": linear.run_linear,
    "parallel": parallel.run_parallel,
    "guards": kernels.run_guards,
    "data": data.run_data,
    "build": comparisons.run_build,
    "tools": comparisons.run_tools,
    "siblings": comparisons.run_siblings,
    "targets": targets.run_targets,
}

# `targets` needs a compiler with the musl runtime, which a plain `cargo build` may lack.
DEFAULT_SUITES = [suite for suite in SUITES if suite != "targets"]
BENCHMARKS = [*kernels.SIZES, *jobs.ARGUMENTS, *linear.SIZES]


def one_of(choices: Collection[str]) -> Callable[[str], str]:
    def parse(name: str) -> str:
        if name not in choices:
            raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(choices)}")
        return name

    return parse


def list_of(choices: Collection[str]) -> Callable[[str], list[str]]:
    return lambda names: list(dict.fromkeys(map(one_of(choices), names.split(","))))


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benches/run", description="Measures Commander beside its peers and prints Markdown."
    )
    parser.add_argument(
        "suites",
        nargs="*",
        type=one_of(SUITES),
        default=DEFAULT_SUITES,
        metavar="SUITE",
        help=f"any of {', '.join(SUITES)} (default: all but targets)",
    )
    parser.add_argument(
        "--only",
        type=list_of(BENCHMARKS),
        default=[],
        metavar="NAME,...",
        help=f"the kernels, jobs and shapes of loop to run: any of {', '.join(BENCHMARKS)}",
    )
    parser.add_argument(
        "--peers",
        type=list_of(kernels.PEERS),
        default=list(kernels.PEERS),
        metavar="PEER,...",
        help=f"the kernels' twins; ratios are to the first (default: {','.join(kernels.PEERS)})",
    )
    parser.add_argument("--runs", type=count, default=5, help="runs of each program (default: 5)")
    parser.add_argument(
        "--quick", action="store_true", help="use tiny sizes, to check outputs rather than speed"
    )
    parser.add_argument(
        "--commander", metavar="PATH", help="the compiler to measure (default: a release build)"
    )
    parser.add_argument("--target", help="what to build scripts for (default: as the compiler)")
    parser.add_argument("--install", action="store_true", help="install missing peers with apt")
    return parser.parse_args()


def needed_tools(suites: Collection[str], peers: Collection[str]) -> list[machine.Tool]:
    tools = [machine.GCC]  # Every suite needs it for the launcher.
    if "kernels" in suites:
        tools += [kernels.PEERS[peer].tool for peer in peers if peer != "c"]
    if "jobs" in suites:
        tools += [machine.PCRE2, machine.GO, machine.RUST]
    if "data" in suites:
        tools.append(machine.GO)
    if "tools" in suites:
        tools += [machine.MAWK, machine.DASH]
    return [tool for place, tool in enumerate(tools) if tool not in tools[:place]]


def run(arguments: argparse.Namespace) -> None:
    tools = needed_tools(arguments.suites, arguments.peers)
    machine.require(tools, install=arguments.install)
    compiler = Path(located(arguments.commander or machine.build_compiler())).absolute()
    command = shlex.join(["benches/run", *sys.argv[1:]])
    facts = [f"Command: `{command}`", *machine.describe(compiler, tools)]
    print("## Setup\n", *(f"- {fact}" for fact in facts), "", sep="\n", flush=True)

    with tempfile.TemporaryDirectory(prefix="commander-benches-") as name:
        folder = Path(name)
        # `commander run` and `go build` keep their caches here, and leave the user's alone.
        os.environ["XDG_CACHE_HOME"] = str(folder / "cache")
        workbench = Workbench(
            compiler=compiler,
            target=arguments.target,
            folder=folder,
            meter=Meter(folder),
            runs=arguments.runs,
            quick=arguments.quick,
            only=arguments.only,
            peers=arguments.peers,
        )
        for suite in arguments.suites:
            SUITES[suite](workbench)
    if workbench.failures:
        failed = ", ".join(workbench.failures)
        print(f"**Failed, and missing above:** {failed}.", flush=True)
        raise BenchmarkError(f"these benchmarks failed: {failed}")


def main() -> int:
    try:
        run(parse_arguments())
    except BenchmarkError as error:
        progress(f"error: {error}")
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
