"""Two-file samples of Splink's historical_50k, in which `cluster` is the person.

The people are split once into two halves. The rules in the manual were chosen on the half
`tuning`, so figures come only from `reporting`.
Arguments: historical_50k.parquet HALF DRAWS FOLDER. It writes 0a.csv, 0b.csv, 1a.csv and so on.
"""

import csv
import random
import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import duckdb

SEED = 50_000
# The data's columns, and the names that the manual's rules give them.
COLUMNS = {
    "cluster": "person",
    "unique_id": "unique_id",
    "first_name": "given",
    "surname": "surname",
    "dob": "born",
    "postcode_fake": "postcode",
    "gender": "sex",
    "birth_place": "birthplace",
    "occupation": "occupation",
}

Record = tuple[str | None, ...]


def half(source: Path, name: str) -> list[list[Record]]:
    """The records of each person in that half."""
    people = defaultdict(list)
    for record in duckdb.read_parquet(str(source)).select(*COLUMNS).order("unique_id").fetchall():
        people[record[0]].append(record)
    # Each person gets a different day, by which a table can tell its true pairs.
    shuffled = [
        [(*record, str(date(2000, 1, 1) + timedelta(number))) for record in records]
        for number, records in enumerate(people.values())
    ]
    random.Random(SEED).shuffle(shuffled)
    return shuffled[("tuning", "reporting").index(name) :: 2]


def draws(people: list[list[Record]], count: int) -> Iterator[tuple[list[Record], list[Record]]]:
    """Half the people are in both files, as two different records, and a quarter in each alone."""
    chance = random.Random(SEED)
    alone = len(people) // 4
    for _ in range(count):
        pairs = [chance.sample(records, 2) for records in chance.sample(people, len(people))]
        yield [a for a, _ in pairs[:-alone]], [b for _, b in pairs[alone:]]


def main(source: Path, name: str, count: int, folder: Path) -> None:
    for number, sides in enumerate(draws(half(source, name), count)):
        for side, records in zip("ab", sides, strict=True):
            with (folder / f"{number}{side}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([[*COLUMNS.values(), "own_day"], *records])


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), Path(sys.argv[4]))
