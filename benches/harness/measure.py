"""Runs programs and measures their time and peak memory.

Invariant: a figure comes only from a run that succeeded, and, unless a caller opts out, that
printed the same bytes as every run it is compared with.
"""

import hashlib
import os
import shlex
import shutil
import signal
import subprocess
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

Command = Sequence[str | Path]

KEPT_OUTPUT_BYTES = 200


class BenchmarkError(Exception):
    """A program is missing, failed, or disagreed with its twin."""


class TimeLimitError(BenchmarkError):
    """A program was killed for using up its processor time."""


@dataclass(frozen=True)
class Sample:
    """One run of a program."""

    seconds: float
    processor_seconds: float
    peak_bytes: int
    output_digest: bytes
    output_start: str


@dataclass(frozen=True)
class Result:
    """The shortest times and the highest peak of a program's runs."""

    seconds: float
    processor_seconds: float
    peak_bytes: int


def spelled(command: Command) -> str:
    return shlex.join(map(str, command))


def located(program: str | Path) -> str:
    path = shutil.which(program)
    if path is None:
        raise BenchmarkError(f"cannot find the program {program}")
    return path


def execute(command: Command) -> str:
    """Runs a command that is not measured, and returns its stdout."""
    finished = subprocess.run(
        [located(command[0]), *command[1:]],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        check=False,
    )
    require_success(command, finished)
    return finished.stdout.decode(errors="replace")


def require_success(command: Command, finished: subprocess.CompletedProcess[bytes]) -> None:
    if finished.returncode != 0:
        errors = finished.stderr.decode(errors="replace")
        message = f"`{spelled(command)}` ended with status {finished.returncode}\n{errors}"
        raise BenchmarkError(message.rstrip())


@contextmanager
def piped(files: Sequence[Path]) -> Iterator[IO[bytes] | int | None]:
    """Gives a stdin that delivers `files` through a pipe, or an empty one."""
    if not files:
        yield subprocess.DEVNULL
        return
    with subprocess.Popen(["cat", *files], stdout=subprocess.PIPE) as feeder:
        yield feeder.stdout


@contextmanager
def on_cores(count: int) -> Iterator[None]:
    """Confines the programs that start meanwhile, and so also Go's collector, to `count` cores."""
    allowed = os.sched_getaffinity(0)
    if len(allowed) < count:
        raise BenchmarkError(f"this needs {count} cores, but has {len(allowed)}")
    os.sched_setaffinity(0, sorted(allowed)[-count:])
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


class Meter:
    """Measures programs through launcher.c, keeping its files in `folder`."""

    def __init__(self, folder: Path) -> None:
        self._launcher = folder / "launcher"
        self._report = folder / "report"
        self._output = folder / "output"
        source = Path(__file__).with_name("launcher.c")
        execute(["gcc", "-O2", "-static", source, "-o", self._launcher])

    def sample(self, command: Command, stdin: Sequence[Path] = (), limit: int = 0) -> Sample:
        """Runs a command once, for at most `limit` seconds of processor time unless that is 0."""
        program = located(command[0])
        launch: Command = [self._launcher, self._report, str(limit), program, *command[1:]]
        with piped(stdin) as source, self._output.open("w+b") as output:
            finished = subprocess.run(
                launch, stdin=source, stdout=output, stderr=subprocess.PIPE, check=False
            )
            if limit and finished.returncode == 128 + signal.SIGKILL:
                raise TimeLimitError(f"`{spelled(command)}` took over {limit} s")
            require_success(command, finished)
            output.seek(0)
            start = output.read(KEPT_OUTPUT_BYTES).decode(errors="replace")
            output.seek(0)
            digest = hashlib.file_digest(output, "sha256").digest()
        wall, processor, peak_bytes = map(int, self._report.read_text().split())
        return Sample(wall / 1e9, processor / 1e9, peak_bytes, digest, start)

    def samples(
        self, commands: Mapping[str, Command], runs: int, stdin: Sequence[Path] = ()
    ) -> dict[str, list[Sample]]:
        """Runs the commands in turns, so that a busy spell of the machine slows them all."""
        samples: dict[str, list[Sample]] = {name: [] for name in commands}
        for _ in range(runs):
            for name, command in commands.items():
                samples[name].append(self.sample(command, stdin))
        return samples

    def compare(
        self, commands: Mapping[str, Command], runs: int, stdin: Sequence[Path] = ()
    ) -> dict[str, Result]:
        """Measures commands that must all print the same."""
        samples = self.samples(commands, runs, stdin)
        require_agreement(samples)
        return {name: summarise(taken) for name, taken in samples.items()}


def require_agreement(samples: Mapping[str, Sequence[Sample]]) -> None:
    outputs = {
        (name, sample.output_digest): sample.output_start
        for name, taken in samples.items()
        for sample in taken
    }
    if len({digest for _, digest in outputs}) > 1:
        details = (
            f"  {name} ({digest.hex()[:8]}): {start!r}" for (name, digest), start in outputs.items()
        )
        raise BenchmarkError("\n".join(["the outputs differ", *details]))


def summarise(samples: Sequence[Sample]) -> Result:
    return Result(
        seconds=min(sample.seconds for sample in samples),
        processor_seconds=min(sample.processor_seconds for sample in samples),
        peak_bytes=max(sample.peak_bytes for sample in samples),
    )
