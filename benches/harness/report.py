"""Formats figures and prints Markdown. Only the report goes to stdout."""

import sys
from collections.abc import Sequence


def duration(seconds: float) -> str:
    milliseconds = seconds * 1000
    decimals = 2 if milliseconds < 10 else 1 if milliseconds < 100 else 0
    return f"{milliseconds:.{decimals}f} ms"


def megabytes(count: float) -> str:
    return f"{count / 1e6:.{2 if count < 10e6 else 0}f} MB"


def ratio(value: float) -> str:
    return f"{value:.2f}x"


def progress(message: str) -> None:
    print(message, file=sys.stderr)


def print_table(
    title: str, caption: str, header: Sequence[str], rows: Sequence[Sequence[str]]
) -> None:
    """Prints a section whose table has labels on the left and figures aligned to the right."""
    if not rows:
        return
    widths = [max(4, *map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * widths[0], *(":".rjust(width, "-") for width in widths[1:])]
    print(f"## {title}\n\n{caption}\n")
    for row in [header, rule, *rows]:
        cells = [row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]
        print(f"| {' | '.join(cells)} |")
    print(flush=True)
