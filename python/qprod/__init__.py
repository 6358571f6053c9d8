"""Ask questions of two organisations' tables, so that only the answer is seen.

`table`, `regress`, `link`, `intersect`, `dot` and `product` simulate every party in this process,
for rehearsal and study. For privacy between people, `init` makes a job, and each party takes its
part with `send` and `receive`, or with `run`. Those use ordinary computers and cryptography.

The method is Christensen and Popovski's, from *Private Product Computation Using Quantum
Entanglement*. `explain`, `audit`, `Family`, `export` and `decode` are for studying it.

>>> import qprod
>>> qprod.product([2, 0, 3], [4, 4, 3], field=5).tolist()
[3, 0, 4]
"""

from ._audit import Audit, audit
from ._circuits import Decoded, Export, decode, export
from ._explain import Explanation, explain
from ._family import Family, Search, Solution, Verification
from ._jobs import dot, intersect, product
from ._native import VERSION as _VERSION
from ._parties import check, combine, receive, run, send
from ._results import Fit
from ._setup import init, keygen, pubkey
from ._tables import link, regress, table

__version__ = _VERSION

__all__ = [
    "Audit",
    "Decoded",
    "Explanation",
    "Export",
    "Family",
    "Fit",
    "Search",
    "Solution",
    "Verification",
    "audit",
    "check",
    "combine",
    "decode",
    "dot",
    "explain",
    "export",
    "init",
    "intersect",
    "keygen",
    "link",
    "product",
    "pubkey",
    "receive",
    "regress",
    "run",
    "send",
    "table",
]

# A pickle names its class's module. Make that `qprod`, since the private modules may be renamed.
for _name in __all__:
    globals()[_name].__module__ = __name__
