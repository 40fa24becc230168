"""What every suite shares: the choices of the run, a temporary folder and the compilers.

Invariant: nothing is written outside `folder` and `CACHE`, and no failure goes unrecorded.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .machine import REPOSITORY
from .measure import BenchmarkError, Command, Meter, execute
from .report import progress

DATA = REPOSITORY / "benches" / "data"
JOBS = REPOSITORY / "benches" / "jobs"
KERNELS = REPOSITORY / "benches" / "kernels"
LINEAR = REPOSITORY / "benches" / "linear"
PROGRAMS = REPOSITORY / "benches" / "programs"


@dataclass
class Workbench:
    compiler: Path
    target: str | None
    folder: Path
    meter: Meter
    runs: int
    quick: bool
    only: Sequence[str]
    peers: Sequence[str]
    failures: list[str] = field(default_factory=list)

    def chosen(self, names: Iterable[str]) -> list[str]:
        """Gives those of a suite's benchmarks that `--only` leaves in."""
        return [name for name in names if not self.only or name in self.only]

    def build_command(self, source: Path, name: str, target: str | None = None) -> Command:
        target = target or self.target
        options = ["--target", target] if target else []
        return [self.compiler, "build", *options, source, "-o", self.folder / name]

    def build(self, source: Path, name: str, target: str | None = None) -> Path:
        """Compiles a script with Commander, by default for the run's target. Gives the program."""
        execute(self.build_command(source, name, target))
        return self.folder / name

    def write(self, name: str, text: str) -> Path:
        path = self.folder / name
        path.write_text(text)
        return path

    @contextmanager
    def benchmark(self, name: str) -> Iterator[None]:
        """Announces a benchmark. If it fails, records that and lets the others go on."""
        progress(f"measuring {name}")
        try:
            yield
        except BenchmarkError as error:
            progress(f"error: {name}: {error}")
            self.failures.append(name)
