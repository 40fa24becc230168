"""What every suite shares: the choices of the run, a temporary folder and the compilers.

Invariant: nothing is written outside `folder`, and no failure goes unrecorded.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from .machine import REPOSITORY
from .measure import BenchmarkError, Command, Meter, execute
from .report import progress

DATA = REPOSITORY / "benches" / "data"
KERNELS = REPOSITORY / "benches" / "kernels"
PROGRAMS = REPOSITORY / "benches" / "programs"


@dataclass
class Workbench:
    compiler: Path
    folder: Path
    meter: Meter
    runs: int
    quick: bool
    only: Sequence[str]
    peers: Sequence[str]
    failures: list[str] = field(default_factory=list)

    def build_command(self, source: Path, name: str) -> Command:
        return [self.compiler, "build", source, "-o", self.folder / name]

    def build(self, source: Path, name: str) -> Path:
        """Compiles a script with Commander and returns the executable."""
        execute(self.build_command(source, name))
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
