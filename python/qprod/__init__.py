"""Private products, dot products and intersections, by entangled pairs.

The protocol is Christensen and Popovski's, from *Private Product Computation Using Quantum
Entanglement*. `product`, `dot` and `intersect` simulate every party in this process, for study
and rehearsal. `run` gives privacy between people, on ordinary computers.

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
from ._parties import keygen, run

__version__ = _VERSION

__all__ = [
    "Audit",
    "Decoded",
    "Explanation",
    "Export",
    "Family",
    "Search",
    "Solution",
    "Verification",
    "audit",
    "decode",
    "dot",
    "explain",
    "export",
    "intersect",
    "keygen",
    "product",
    "run",
]

# Pickles then name `qprod.Audit`, which lasts, and not the private module that holds it today.
for _name in __all__:
    globals()[_name].__module__ = __name__
