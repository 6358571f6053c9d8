"""`table`, `regress` and `dot` by key: the choice of method, and the result from the sums."""

from itertools import product

from . import sums_tagged, sums_universe
from .cleaning import trim
from .fields import decimal_text, each
from .sections import by_of, questions, rows_by_key, sections


def send(job, seed, sender, data):
    rows = rows_by_key(job, sender, data)
    if job.universe:
        return sums_universe.send(job, seed, sender, sections(job), rows)
    return sums_tagged.send(job, seed, sender, sections(job), rows, len(data.key))


def _table(job, sums):
    lines, count, others = [], questions(job)[0], questions(job)[1:]
    for values in product(*job.by().values()):
        line = dict(zip(job.by(), values, strict=True))
        groups = [tuple(line[heading] for heading in by_of(job, own)) for own in (0, 1)]
        line["count"] = int(sums[(*groups, count)])
        for text, question in zip(job.get("sum", []), others, strict=True):
            line[f"sum({trim(text)})"] = decimal_text(sums[(*groups, question)])
        lines.append(line)
    return lines


def _fit(job, sums):
    size, moments = len(job.get("x")) + 2, {}
    triangle = [(i, j) for i in range(size) for j in range(i + 1)]
    for (i, j), question in zip(triangle, questions(job), strict=True):
        moments[i, j] = moments[j, i] = sums[(), (), question]

    # Gauss-Jordan elimination on the normal equations, whose right side is the last column.
    rows = [[moments[i, j] for j in range(size)] for i in range(size - 1)]
    for i in range(len(rows)):
        pivot = [value / rows[i][i] for value in rows[i]]
        rows = [[a - row[i] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[i] = pivot
    return {"n": int(moments[0, 0]), "coefficients": [float(row[-1]) for row in rows]}


def receive(job, messages):
    parts, sums = sections(job), {}
    method = sums_universe if job.universe else sums_tagged
    for section, found in zip(parts, method.receive(job, parts, messages), strict=True):
        sums |= zip(section.sums, each(section.embedding.number, found), strict=True)
    if job.name == "dot":
        [total] = sums.values()
        return int(total) if job.get("bits") else decimal_text(total)
    return _table(job, sums) if job.name == "table" else _fit(job, sums)
