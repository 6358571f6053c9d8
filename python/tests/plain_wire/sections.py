"""The quantities, questions and sections of a job's sums, from wire-keys.md.

A quantity is the tuple of the columns whose totals it multiplies, so the quantity 1 is empty.
"""

from fractions import Fraction
from itertools import product
from math import prod

from .cleaning import clean

# Stands for the column that each sender of a dot product chooses for itself.
CHOSEN = "--column"


def _question(columns):
    return tuple(tuple(sorted(name for owner, name in columns if owner == own)) for own in (0, 1))


def _factors(job, text):
    for at, character in enumerate(text):
        if character == "*" and job.column(text[at + 1 :]):
            return [job.column(text[:at]), job.column(text[at + 1 :])]
    return [job.column(text)]


def questions(job):
    if job.name == "dot":
        return [((CHOSEN,), (CHOSEN,))]
    if job.name == "table":
        return [((), ())] + [_question(_factors(job, text)) for text in job.get("sum", [])]
    columns = [[]] + [[job.column(text)] for text in [*job.get("x"), job.get("y")]]
    return [_question(row + other) for i, row in enumerate(columns) for other in columns[: i + 1]]


def by_of(job, sender):
    return {name: values for name, values in job.by().items() if job.column(name)[0] == sender}


def groups(job, sender):
    return list(product(*by_of(job, sender).values()))


def most_keys(job):
    return len(job.universe) if job.universe else job.get("pad_items", job.get("max_keys"))


def rows_by_key(job, sender, data):
    """For each key, its rows in each group."""
    listed, found = groups(job, sender), {}
    columns = [job.column(name)[1] for name in by_of(job, sender)]
    for key, row in job.keyed_rows(data):
        group = tuple(clean(row[column]) for column in columns)
        if group in listed:
            row = row | {CHOSEN: row.get(data.column)}
            found.setdefault(key, {}).setdefault(group, []).append(row)
    return found


class Section:
    def __init__(self, job, degree, own_questions):
        self.embedding = job.embedding(degree, most_keys(job))
        self.ring = self.embedding.ring
        both = [groups(job, 0), groups(job, 1)]
        quantities = [dict.fromkeys(question[own] for question in own_questions) for own in (0, 1)]
        self.components = [list(product(both[own], quantities[own])) for own in (0, 1)]
        # Each sum as (Alice's group, Bob's group, question), and the two components that it takes.
        self.sums = list(product(*both, own_questions))
        self.pairs = [
            (self.components[0].index((hers, a)), self.components[1].index((his, b)))
            for hers, his, (a, b) in self.sums
        ]

    def vector(self, sender, rows_by_group):
        def component(group, quantity):
            if group not in rows_by_group:
                return 0
            totals = [sum(Fraction(row[name]) for row in rows_by_group[group]) for name in quantity]
            return prod(map(self.embedding.element, totals)) % self.ring.order

        return [component(group, quantity) for group, quantity in self.components[sender]]

    def products(self, alice, bob):
        """One for each sum, from two vectors."""
        return [self.ring.mul(alice[i], bob[j]) for i, j in self.pairs]


def sections(job):
    by_degree = {}
    for question in questions(job):
        by_degree.setdefault(sum(map(len, question)), []).append(question)
    return [Section(job, degree, own) for degree, own in sorted(by_degree.items())]


def byte_counts(parts):
    """A, B and M."""
    counts = [(*map(len, part.components), len(part.sums), part.ring.lane_bytes) for part in parts]
    return [sum(count[which] * count[3] for count in counts) for which in range(3)]
