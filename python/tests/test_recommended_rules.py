"""What the rules under "Rules for people" do to relatives, with the rules read from the page."""

import csv
import json
import re
import shlex
import subprocess

import pytest
from conftest import EXAMPLES

PAGE = (EXAMPLES.parent / "docs/reference/linking.md").read_text()
SECTION = PAGE.partition("\n## Rules for people\n")[2].partition("\n## ")[0]
DERIVED, LINK, WIDER, TABLE = (
    shlex.split(block.replace("\\\n", "")) for block in re.findall(r"(?m)(?:^    --.*\n)+", SECTION)
)
# In the order of the columns of the page's table.
JOBS = [("link", LINK), ("link", LINK + WIDER), ("table", TABLE)]
CLAIMS = {
    case: verdicts.split(" | ")
    for case, verdicts in re.findall(r"(?m)^\| (.*?) \| ((?:Apart|Matched).*) \|$", SECTION)
}

Person = dict[str, str]

DANIEL = {
    "given": "Daniel",
    "surname": "Okafor",
    "born": "1961-03-14",
    "postcode": "LS6 2QT",
    "birthplace": "Leeds",
    "occupation": "baker",
}
RUTH = DANIEL | {"given": "Ruth", "born": "1964-11-02", "occupation": "nurse"}
RELATIVES = {
    "A couple or siblings": RUTH,
    "With the same initial": RUTH | {"given": "Dora"},
    "Born in the same year": RUTH | {"born": "1961-11-02"},
    "With the same initial and year": RUTH | {"given": "Dora", "born": "1961-11-02"},
    "With the same birthday in different years": RUTH | {"born": "1964-03-14"},
    "With the same occupation": RUTH | {"occupation": "baker"},
    "A parent and child with one given name": RUTH | {"given": "Daniel", "born": "1990-07-21"},
    "Twins": RUTH | {"born": DANIEL["born"]},
}


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(job: str, alice: list[Person], bob: list[Person], *options: str) -> list[dict]:
    for name, people in ("a.csv", alice), ("b.csv", bob):
        with open(name, "w", newline="") as file:
            rows = ([f"p{number}", *person.values()] for number, person in enumerate(people))
            csv.writer(file).writerows([["who", *DANIEL], *rows])
    words = ["qprod", job, "a.csv", "b.csv", *options, "--json"]
    done = subprocess.run(words, capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)["result"]


def matches(job: str, alice: list[Person], bob: list[Person], *options: str) -> list[tuple]:
    """The matching pairs, each as the two people's places in their files: p0, p1 and so on."""
    if job == "link":
        lines = run(job, alice, bob, *options, "--take", "alice.who", "bob.who")
    else:
        lines = run(job, alice, bob, *options, "--by", "alice.who", "--by", "bob.who")
    return sorted((line["alice.who"], line["bob.who"]) for line in lines if line.get("count", 1))


def test_every_line_of_the_pages_table_has_a_case():
    assert list(CLAIMS) == list(RELATIVES)


@pytest.mark.parametrize("case", RELATIVES)
def test_relatives_in_different_files_match_as_the_page_says(case):
    found = [matches(job, [DANIEL], [RELATIVES[case]], *DERIVED, *rules) for job, rules in JOBS]
    assert ["Matched" if pairs else "Apart" for pairs in found] == CLAIMS[case]


@pytest.mark.parametrize("case", RELATIVES)
def test_relatives_who_are_in_both_files_match_only_themselves(case):
    both = [DANIEL, RELATIVES[case]]
    for job, rules in JOBS:
        assert matches(job, both, both, *DERIVED, *rules) == [("p0", "p0"), ("p1", "p1")]


@pytest.mark.parametrize(("job", "rules"), JOBS)
def test_twins_whose_names_start_alike_cannot_be_told_apart(job, rules):
    twins = [DANIEL, DANIEL | {"given": "Danielle"}]
    assert len(matches(job, twins, twins, *DERIVED, *rules)) == 4
    assert matches(job, twins, twins, *DERIVED, *rules, "--person", "who") == []


@pytest.mark.parametrize(("job", "rules"), JOBS)
def test_a_person_matches_despite_an_error_in_any_one_column(job, rules):
    errors = {"given": "Fanny", "surname": "Bell", "born": "1961-83-14", "postcode": "M1 4BT"}
    for column, cell in errors.items():
        assert matches(job, [DANIEL], [DANIEL | {column: cell}], *DERIVED, *rules), column


@pytest.mark.parametrize(("job", "rules"), JOBS)
def test_dates_of_another_form_match_after_the_pages_cast(job, rules):
    cast = shlex.split(re.findall(r"`(--let 'born=.*?)`", SECTION)[0])
    moved = DANIEL | {"born": "14 Mar 1961", "postcode": "M1 4BT"}
    assert not matches(
        job, [DANIEL], [moved | {"birthplace": "", "occupation": ""}], *DERIVED, *rules
    )
    assert matches(job, [DANIEL], [moved], *cast, *DERIVED, *rules)
