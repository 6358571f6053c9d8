"""Linking two FEBRL files with clkhash's Bloom filters and anonlink, from CSV to CSV.

The bits for each column are those of clkhash's tutorial.
The rate that it prints leaves out starting and importing.
Arguments: A.csv B.csv LINKS.csv.
"""

import csv
import sys
import time
from pathlib import Path
from typing import Any

import anonlink
from clkhash import clk, field_formats
from clkhash.comparators import NgramComparison
from clkhash.schema import Schema

from peers.timing import announce

FILTER_BITS = 1024
THRESHOLD = 0.8
IGNORED = "rec_id", "soc_sec_id"
WEIGHTY = "given_name", "surname", "date_of_birth"
DIGITS = "street_number", "postcode", "date_of_birth"


def field(name: str) -> Any:
    if name in IGNORED:
        return field_formats.Ignore(name)
    hashing = field_formats.FieldHashingProperties(
        comparator=NgramComparison(1, positional=True) if name in DIGITS else NgramComparison(2),
        strategy=field_formats.BitsPerFeatureStrategy(200 if name in WEIGHTY else 100),
        missing_value=field_formats.MissingValueSpec(sentinel="") if name in DIGITS else None,
    )
    return (field_formats.IntegerSpec if name in DIGITS else field_formats.StringSpec)(
        name, hashing
    )


def link(files: list[Path], result: Path) -> int:
    """Returns the number of records in the first file."""
    ids, filters = [], []
    for path in files:
        with path.open() as file:
            header, *rows = csv.reader(file, skipinitialspace=True)
        ids.append([row[0] for row in rows])
        schema = Schema([field(name) for name in header], FILTER_BITS)
        filters.append(clk.generate_clks(rows, schema, "secret"))
    similarity = anonlink.similarities.dice_coefficient_accelerated
    candidates = anonlink.candidate_generation.find_candidate_pairs(filters, similarity, THRESHOLD)
    groups = map(sorted, anonlink.solving.greedy_solve(candidates))
    lines = (f"0,{ids[0][a]},{ids[1][b]}\n" for (_, a), (_, b) in groups)
    result.write_text("link,a,b\n" + "".join(lines))
    return len(ids[0])


def main(paths: list[Path]) -> None:
    begun = time.perf_counter()
    records = link(paths[:2], paths[2])
    announce(records / (time.perf_counter() - begun))


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
