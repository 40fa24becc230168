"""Generates the files that the jobs read, and keeps them in `benches/cache`.

Invariant: the same name and scale give the same bytes. A file is named after a digest of this
module, so a changed generator never meets a stale file.
"""

import hashlib
import json
import random
import shutil
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from .machine import CACHE
from .report import progress

QUICK_DIVISOR = 200

SYLLABLES = [start + vowel for start in [*"bdfghklmnprstvz", "ch", "st", "br"] for vowel in "aeiou"]
COUNTRIES = ["US", "DE", "GB", "FR", "JP", "BR", "IN", "CA", "AU", "NL", "SE", "ES"]
SERVICES = ["api", "auth", "billing", "cart", "catalog", "gateway", "mailer", "search", "storage"]
LEVELS = ["info"] * 14 + ["debug"] * 3 + ["warn"] * 2 + ["error"]
METHODS = ["GET"] * 16 + ["POST"] * 3 + ["DELETE"]
STATUSES = [200] * 40 + [304] * 4 + [301, 302, 403, 404, 404, 500]
AGENTS = [
    "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0",
    "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/126.0 Safari/537.36",
    "Mozilla/5.0 (iPhone; CPU iPhone OS 17_5 like Mac OS X) Mobile/15E148",
    "curl/8.5.0",
]

compact_json = json.JSONEncoder(separators=(",", ":"), ensure_ascii=False).encode


class Dice(random.Random):
    """Random numbers, and the made-up values that several files share."""

    def below(self, limit: int) -> int:
        return int(self.random() * limit)

    def words(self, count: int) -> list[str]:
        """Different words of 2 to 5 syllables."""
        words: dict[str, None] = {}
        while len(words) < count:
            words["".join(self.choices(SYLLABLES, k=2 + self.below(4)))] = None
        return list(words)

    def popular(self, values: Sequence[str], count: int) -> list[str]:
        """Draws by Zipf's law: the nth value comes up 1/n as often as the first."""
        weights = accumulate(1 / rank for rank in range(1, len(values) + 1))
        return self.choices(values, cum_weights=list(weights), k=count)

    def addresses(self, count: int) -> list[str]:
        return [".".join(str(1 + self.below(254)) for _ in range(4)) for _ in range(count)]

    def paths(self, count: int) -> list[str]:
        folders = self.words(40)
        return [f"/{self.choice(folders)}/{name}" for name in self.words(count)]


def clock(position: int, count: int) -> str:
    """The time of one of `count` events that are spread over a day."""
    second = position * 86400 // count
    return f"{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"


def orders(dice: Dice, count: int) -> Iterator[str]:
    """One JSON document: a shop's orders, each with a customer and a few items."""
    names = [word.title() for word in dice.words(5000)]
    notes = [None] * 6 + ["Leave at the door", 'Ring twice, ask for "Zoë"\nThird floor']
    yield '{"shop":"example","exported":"2025-03-14","orders":[\n'
    for number in range(count):
        first, last = dice.choices(names, k=2)
        order = {
            "id": 100_000 + number,
            "placed": f"2025-03-14T{clock(number, count)}Z",
            "paid": dice.random() < 0.85,
            "customer": {
                "name": f"{first} {last}",
                "email": f"{first}.{last}@example.com".lower(),
                "country": dice.choice(COUNTRIES),
            },
            "items": [
                {
                    "sku": f"SKU-{dice.below(100_000):05}",
                    "quantity": 1 + dice.below(5),
                    "price": (99 + dice.below(20_000)) / 100,
                }
                for _ in range(1 + dice.below(5))
            ],
            "tags": dice.choices(["gift", "express", "coupon", "repeat"], k=dice.below(3)),
            "note": dice.choice(notes),
        }
        yield compact_json(order) + (",\n" if number < count - 1 else "\n]}\n")


def events(dice: Dice, count: int) -> Iterator[str]:
    """JSON Lines, as a structured logger writes them. Only errors have the field `cause`."""
    for number, path in enumerate(dice.popular(dice.paths(2000), count)):
        event = {
            "time": f"2025-03-14T{clock(number, count)}.{dice.below(1000):03}Z",
            "level": dice.choice(LEVELS),
            "service": dice.choice(SERVICES),
            "trace": f"{dice.getrandbits(64):016x}",
            "request": {"method": dice.choice(METHODS), "path": path},
            "status": dice.choice(STATUSES),
            "millis": round(dice.expovariate(1 / 80), 2),
            "bytes": dice.below(50_000),
            "cached": dice.random() < 0.3,
        }
        if event["level"] == "error":
            event["cause"] = f'no reply from "{dice.choice(SERVICES)}"'
        yield compact_json(event) + "\n"


def measurements(dice: Dice, count: int) -> Iterator[str]:
    """Lines of `station;temperature`."""
    stations = [(word.title(), dice.uniform(-25, 10)) for word in dice.words(400)]
    for name, lowest in dice.choices(stations, k=count):
        yield f"{name};{lowest + 40 * dice.random():.1f}\n"


def file_names(dice: Dice, count: int) -> Iterator[str]:
    """Paths in no order, many of which start alike."""
    folders = dice.popular(dice.paths(3000), count)
    names = dice.choices(dice.words(20_000), k=count)
    for folder, name in zip(folders, names, strict=True):
        yield f"{folder[1:]}/{name}-{dice.below(1000)}.{dice.choice(['c', 'json', 'png'])}\n"


def scores(dice: Dice, count: int) -> Iterator[str]:
    """Lines of `player,country,score`, in which many scores tie."""
    for name in dice.choices(dice.words(50_000), k=count):
        yield f"{name}{dice.below(100)},{dice.choice(COUNTRIES)},{dice.below(20_000)}\n"


def service_log(dice: Dice, count: int) -> Iterator[str]:
    """A log in free text. Most lines report a request, and the others a login or the cache."""
    users, addresses = dice.words(500), dice.addresses(2000)
    for number, path in enumerate(dice.popular(dice.paths(2000), count)):
        kind = dice.random()
        if kind < 0.7:
            request = f"{dice.choice(METHODS)} {path}"
            message = f"{request} answered {dice.choice(STATUSES)} in {dice.below(900)}ms"
        elif kind < 0.8:
            message = f"login failed for {dice.choice(users)} from {dice.choice(addresses)}"
        else:
            message = f"evicted {dice.below(500)} entries from the cache of {path}"
        time = f"2025-03-14 {clock(number, count)}.{dice.below(1000):03}"
        yield f"{time} {dice.choice(LEVELS).upper()} [{dice.choice(SERVICES)}] {message}\n"


def access_log(dice: Dice, count: int) -> Iterator[str]:
    """A web server's log in the combined format."""
    clients = dice.popular(dice.addresses(30_000), count)
    paths = dice.popular(dice.paths(10_000), count)
    for number, (client, path) in enumerate(zip(clients, paths, strict=True)):
        yield (
            f"{client} - - [14/Mar/2025:{clock(number, count)} +0000] "
            f'"{dice.choice(METHODS)} {path} HTTP/1.1" {dice.choice(STATUSES)} '
            f'{dice.below(90_000)} "-" "{dice.choice(AGENTS)}"\n'
        )


def genome(dice: Dice, count: int) -> Iterator[str]:
    """One sequence in the FASTA format, with `count` lines of 60 bases."""
    yield ">chromosome 1\n"
    for _ in range(count):
        yield "".join(dice.choices("AAACCGGTTT", k=60)) + "\n"


class Recipe(NamedTuple):
    generator: Callable[[Dice, int], Iterator[str]]
    entries: int


RECIPES = {
    "access.log": Recipe(access_log, 600_000),
    "events.jsonl": Recipe(events, 280_000),
    "file-names.txt": Recipe(file_names, 600_000),
    "genome.fasta": Recipe(genome, 250_000),
    "measurements.txt": Recipe(measurements, 4_000_000),
    "orders.json": Recipe(orders, 155_000),
    "scores.csv": Recipe(scores, 600_000),
    "service.log": Recipe(service_log, 650_000),
}


def input_file(name: str, *, quick: bool) -> Path:
    """Gives the path of one of the `RECIPES`, generating the file if it is not in the cache."""
    folder = CACHE / "inputs" / hashlib.sha256(Path(__file__).read_bytes()).hexdigest()[:12]
    path = folder / (f"quick-{name}" if quick else name)
    if not folder.exists():
        shutil.rmtree(folder.parent, ignore_errors=True)
        folder.mkdir(parents=True)
    if not path.exists():
        progress(f"generating {path.name}")
        generator, entries = RECIPES[name]
        unfinished = path.with_suffix(".part")
        with unfinished.open("w", encoding="utf-8") as file:
            file.writelines(generator(Dice(name), entries // QUICK_DIVISOR if quick else entries))
        unfinished.rename(path)
    return path
