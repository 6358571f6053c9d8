"""The manual's rules for people beside Splink, on samples of Splink's historical_50k."""

import csv
import os
import re
import shlex
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from suite import venvs
from suite.ours import Ours
from suite.processes import Failure, together
from suite.report import Row, verdict

VARIABLE = "HISTORICAL_50K"
DRAWS = 5
RECALL, PRECISION = 0.62, 0.99
# `--person` keeps apart two people of one file who agree in every matched cell. The missing values
# are the data's only names with no letter or digit, which `::name` refuses.
READING = "--person", "person", "--missing", "(?)", "--missing", "&"
BLOCK = re.compile(r"(?m)(?:^    --.*\n)+")

Files = tuple[Path, Path]
# Two people, of whom the first is in Alice's file.
Pair = tuple[str, str]
Scores = list[tuple[float, Pair]]


@dataclass(frozen=True)
class Matches:
    true: int
    found: int


def source() -> Path | None:
    given = os.environ.get(VARIABLE)
    return Path(given).resolve() if given else None


def recommended() -> list[list[str]]:
    """The blocks of options under "Rules for people", so that the manual's own are measured."""
    page = (venvs.ROOT / "docs/reference/linking.md").read_text()
    section = page.partition("\n## Rules for people\n")[2].partition("\n## ")[0]
    return [shlex.split(block.replace("\\\n", "")) for block in BLOCK.findall(section)]


def lines(file: Path) -> list[list[str]]:
    with file.open(encoding="utf-8", newline="") as text:
        return list(csv.reader(text))


def people(file: Path) -> set[str]:
    return {line[0] for line in lines(file)[1:]}


def linked(ours: Ours, samples: list[Files], rules: list[str]) -> Matches:
    result, pairs = ours.scratch() / "links.csv", []
    for files in samples:
        ours.say("link", *files, *rules, "--take", "alice.person", "bob.person", "-o", result)
        pairs += lines(result)[1:]
    return Matches(sum(a == b for _, a, b in pairs), len(pairs))


def counted(ours: Ours, samples: list[Files], rules: list[str]) -> Matches:
    """A table's count, and how many of its pairs are true.

    A window of zero days keeps the pairs whose days are equal. So with a day of its own for each
    person, it keeps the true pairs, and leaves the keys as they are.
    """
    result = ours.scratch() / "table.csv"

    def count(files: Files, *more: str) -> int:
        ours.say("table", *files, *rules, *more, "-o", result)
        return int(lines(result)[1][0])

    window = "--where", "bob.own_day - alice.own_day BETWEEN 0 AND 0"
    return Matches(sum(count(files, *window) for files in samples), sum(map(count, samples)))


def splink_scores(ours: Ours, files: Files) -> Scores:
    """The pairs that Splink scores, the likeliest first."""
    result = ours.scratch() / "scores.csv"
    together([venvs.interpreter("splink"), "-m", "peers.splink_people", *files, result])
    return sorted(((float(weight), (a, b)) for a, b, weight in lines(result)), reverse=True)


def best_candidates(scores: Scores) -> Scores:
    """The pairs in which each record is the other's best, as `link` chooses them."""
    best_of_a = {a: b for _, (a, b) in reversed(scores)}
    best_of_b = {b: a for _, (a, b) in reversed(scores)}
    return [(weight, (a, b)) for weight, (a, b) in scores if (best_of_a[a], best_of_b[b]) == (b, a)]


def at_best_threshold(samples: list[Scores]) -> Matches:
    """The most true pairs that any threshold gives at the target precision."""
    pooled = sorted((score for scores in samples for score in scores), reverse=True)
    at_weight, true = {}, 0
    for found, (weight, (a, b)) in enumerate(pooled, 1):
        true += a == b
        at_weight[weight] = Matches(true, found)
    precise = [each for each in at_weight.values() if each.true >= PRECISION * each.found]
    if not precise:
        raise Failure(f"no threshold gives Splink a precision of {PRECISION}")
    return max(precise, key=lambda each: each.true)


def historical(ours: Ours, shrink: int) -> Iterator[Row]:
    folder, draws = ours.scratch(), max(1, DRAWS // shrink)
    sampler = venvs.interpreter("splink"), "-m", "peers.historical_samples"
    together([*sampler, str(source()), "reporting", draws, folder])
    samples = [(folder / f"{draw}a.csv", folder / f"{draw}b.csv") for draw in range(draws)]
    common = sum(len(people(a) & people(b)) for a, b in samples)
    scores = [splink_scores(ours, files) for files in samples]
    derived, for_link, wider, for_table = recommended()
    derived += READING

    def rows(job: str, own: Matches, peer: Matches | None, *, aims: bool = False) -> Iterator[Row]:
        for name, least in ("recall", RECALL), ("precision", PRECISION):
            value, *theirs = (
                each.true / (common if name == "recall" else each.found)
                for each in (own, peer)
                if each
            )
            beside = ("Splink, six columns", f"{theirs[0]:.4f}") if theirs else ("", "")
            target = (str(least), verdict(value >= least)) if aims else ("", "")
            yield f"historical_50k, {job}: {name}", f"{value:.4f}", *beside, "", *target

    one_to_one = at_best_threshold([best_candidates(each) for each in scores])
    own = linked(ours, samples, derived + for_link + wider)
    yield from rows("link on six columns", own, one_to_one, aims=True)
    yield from rows("link on four columns", linked(ours, samples, derived + for_link), None)
    own = counted(ours, samples, derived + for_table)
    yield from rows("table on four columns", own, at_best_threshold(scores))
