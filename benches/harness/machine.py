"""Finds, installs and describes the tools and hardware that a run uses."""

import os
import platform
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from .measure import BenchmarkError, Command, execute, located, spelled

REPOSITORY = Path(__file__).resolve().parents[2]
CACHE = REPOSITORY / "benches" / "cache"


@dataclass(frozen=True)
class Tool:
    """A peer's program, the apt packages that provide it and a command that names its version."""

    program: str
    packages: Sequence[str]
    version_command: Command

    def version(self) -> str:
        try:
            return execute(self.version_command).partition("\n")[0]
        except BenchmarkError:
            return "unknown version"


GCC = Tool("gcc", ["gcc", "libc6-dev"], ["gcc", "--version"])
GO = Tool("go", ["golang-go"], ["go", "version"])
# Debian's Rust is too old, so this is the toolchain that builds the compiler.
RUST = Tool("rustc", [], ["rustc", "--version"])
PCRE2 = Tool("pcre2-config", ["libpcre2-dev"], ["pcre2-config", "--version"])
NODE = Tool("node", ["nodejs"], ["node", "--version"])
MAWK = Tool("mawk", ["mawk"], ["mawk", "-W", "version"])
DASH = Tool("dash", ["dash"], ["dpkg-query", "--show", "--showformat=${Version}", "dash"])


def run_visibly(command: Command) -> None:
    """Runs a long command in the repository, with all its output on stderr."""
    words: Command = [located(command[0]), *command[1:]]
    if subprocess.run(words, cwd=REPOSITORY, stdout=sys.stderr, check=False).returncode != 0:
        raise BenchmarkError(f"`{spelled(command)}` failed")


def require(tools: Sequence[Tool], *, install: bool) -> None:
    missing = [tool for tool in tools if shutil.which(tool.program) is None]
    if not missing:
        return
    if RUST in missing:
        raise BenchmarkError("cannot find rustc; install Rust with rustup")
    if not install:
        names = ", ".join(tool.program for tool in missing)
        raise BenchmarkError(f"cannot find {names}; pass --install to get them with apt")
    apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "apt-get"]
    packages = [package for tool in missing for package in tool.packages]
    run_visibly([*apt, "update"])
    run_visibly([*apt, "install", "--yes", "--no-install-recommends", *packages])


def build_compiler() -> Path:
    target = REPOSITORY / "target"
    run_visibly(
        ["cargo", "build", "--release", "--locked", "--bin", "commander", "--target-dir", target]
    )
    return target / "release" / "commander"


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        field, _, value = line.partition(":")
        if field.strip() == "model name":
            return value.strip()
    return platform.machine()


def describe(compiler: Path, tools: Sequence[Tool]) -> list[str]:
    cores = len(os.sched_getaffinity(0))
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return [
        f"Hardware: {processor()}, {cores} cores, {memory / 2**30:.0f} GiB",
        f"System: {platform.system()} {platform.release()}, load {os.getloadavg()[0]:.1f}",
        f"commander: {execute([compiler, '--version']).strip()}",
        *(f"{tool.program}: {tool.version()}" for tool in tools),
        f"python: {platform.python_implementation()} {platform.python_version()}",
    ]
