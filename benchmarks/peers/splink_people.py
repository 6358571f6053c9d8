"""Scoring pairs of records with Splink on DuckDB, in the clear.

The comparisons, blocks and training are those of Splink's example for historical_50k.
Arguments: A.csv B.csv SCORES.csv, whose lines have two people and their match weight.
"""

import csv
import sys
from pathlib import Path

import duckdb
from splink import DuckDBAPI, Linker, SettingsCreator, block_on
from splink import comparison_library as library

BLOCKS = (
    ("left(given, 3)", "left(surname, 4)"),
    ("left(given, 2)", "left(surname, 2)", "left(born, 4)"),
    *(("born", other) for other in ("given", "surname", "birthplace")),
    *(("postcode", name) for name in ("given", "surname")),
    *(("left(postcode, 3)", other) for other in ("given", "surname", "born")),
)
SURE_MATCHES = (
    ("given", "surname", "born"),
    ("left(given, 2)", "surname", "left(postcode, 2)"),
    ("born", "postcode"),
)


def trained(files: list[Path]) -> Linker:
    settings = SettingsCreator(
        link_type="link_only",
        blocking_rules_to_generate_predictions=[block_on(*block) for block in BLOCKS],
        comparisons=[
            library.ForenameSurnameComparison(
                "given", "surname", forename_surname_concat_col_name="both_names"
            ),
            library.DateOfBirthComparison("born", input_is_string=True),
            library.PostcodeComparison("postcode"),
            *(
                library.ExactMatch(column).configure(term_frequency_adjustments=True)
                for column in ("birthplace", "occupation")
            ),
        ],
        additional_columns_to_retain=["person"],
    )
    database, columns = DuckDBAPI(), "*, given || ' ' || surname AS both_names"
    inputs = (duckdb.read_csv(str(file), all_varchar=True).project(columns) for file in files)
    tables = [
        database.register(rows.to_arrow_table(), dataset_display_name=side)
        for side, rows in zip("ab", inputs, strict=True)
    ]
    linker = Linker(tables, settings)
    sure = [block_on(*block) for block in SURE_MATCHES]
    linker.training.estimate_probability_two_random_records_match(sure, recall=0.6)
    linker.training.estimate_u_using_random_sampling(max_pairs=5e6, seed=1)
    for block in block_on("given", "surname"), block_on("born"):
        linker.training.estimate_parameters_using_expectation_maximisation(
            block, estimate_without_term_frequencies=True
        )
    return linker


def main(paths: list[Path]) -> None:
    pairs = trained(paths[:2]).inference.predict().as_duckdbpyrelation()
    with paths[2].open("w", newline="") as file:
        csv.writer(file).writerows(pairs.select("person_l", "person_r", "match_weight").fetchall())


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]])
