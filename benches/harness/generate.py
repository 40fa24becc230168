"""Generates the large inputs: long scripts to compile and text to read.

Invariant: the same arguments give the same bytes. In a script, every function is called and every
result depends on the arguments and reaches the output, so the compiler can skip none of it.
"""

import random
import string
from collections.abc import Callable
from itertools import accumulate, cycle
from textwrap import indent

# Everyday pieces of script. Each reads `seed` and sets `result#`; `#` becomes the piece's number.
PIECES = [
    """\
sizes# = [];
for (i = 0; i < 20; i++) {
    sizes#.append((seed + i * #) % 97);
}
large# = sizes#.filter(fn (size) -> size > seed % 50);
result# = 0;
for (size in large#) {
    result# += size;
}
println "step #: ${large#.length()} large files, $result# blocks";
""",
    """\
record# = "host-#, ${seed % 1000}, ready";
fields# = record#.split(",");
result# = parseInt(fields#[1]);
if (fields#[2].trim() != "ready") {
    eprintln("step #: ${fields#[0]} is not ready");
    result# = 0;
} else if (result# > 500) {
    println fields#[0].upper() + " is busy";
}
""",
    """\
result# = 0;
delay# = seed % 7 + 1;
while (delay# < 1000 + #) {
    if (delay# % 3 == 0) {
        delay# += 5;
        continue;
    }
    delay# *= 2;
    result#++;
}
println "step #: gave up after $result# tries";
""",
    """\
counts# = {};
message# = "job # of $seed is done and job $seed is next";
for (word in message#.words()) {
    counts#[word] = counts#.get(word, 0) + 1;
}
result# = counts#.length();
if (counts#.has("failed")) {
    println "step #: " + counts#.keys().join(", ");
}
""",
    """\
archive# = "backup-#-${seed}.tar";
result# = archive#.length();
if (verbose) {
    (output, errors, code) = `basename $archive# .tar`;
    if (code != 0) {
        eprintln("step #: " + errors.trim());
    }
    echo "packing" $output | cat;
    result# += code;
}
""",
    """\
samples# = [("disk", seed % 90), ("memory", # % 80), ("network", 35)];
load# = 0.0;
for ((name, percent) in samples#) {
    load# += percent / 100.0;
    if (percent > 75) println "step #: $name is at $percent percent";
}
result# = round(sqrt(load#) * 100);
assert result# >= 0, "step # has a negative load";
""",
]

Shape = Callable[[str, int], str]
"""Turns a piece and its number into a section of a script."""


def top_level(piece: str, _number: int) -> str:
    return f"{piece}seed = (seed * 31 + result#) % 1000003;\n\n"


def functions(piece: str, _number: int) -> str:
    body = indent(f"{piece}return result#;\n", "    ")
    return f"fn step#(seed) {{\n{body}}}\nseed = (seed * 31 + step#(seed)) % 1000003;\n\n"


def mixed(piece: str, number: int) -> str:
    return (top_level if number % 5 < 2 else functions)(piece, number)


def script(shape: Shape, line_count: int) -> str:
    """Gives a script that ends with the first section to reach `line_count` lines."""
    lines = ['verbose = args().includes("--verbose");', "seed = args().length() + 1;", ""]
    for number, piece in enumerate(cycle(PIECES), start=1):
        if len(lines) >= line_count:
            break
        lines += shape(piece, number).replace("#", str(number)).splitlines()
    return "\n".join([*lines, "println seed;\n"])


def prose(byte_count: int) -> str:
    """Gives exactly `byte_count` bytes of lines of words, whose frequencies follow Zipf's law."""
    generator = random.Random(1)
    vocabulary = [
        "".join(generator.choices(string.ascii_lowercase, k=generator.randint(2, 10)))
        for _ in range(50_000)
    ]
    weights = list(accumulate(1 / rank for rank in range(1, len(vocabulary) + 1)))
    lines = []
    length = 0
    while length < byte_count:
        words = generator.choices(vocabulary, cum_weights=weights, k=generator.randint(4, 16))
        lines.append(" ".join(words) + "\n")
        length += len(lines[-1])
    return "".join(lines)[: byte_count - 1] + "\n"
