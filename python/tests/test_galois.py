"""Field arithmetic and default moduli, against the galois package."""

import json
import random

import galois
import pytest

import qprod


def default_modulus(p, r):
    manifest = qprod.export([], [], field=f"{p}^{r}", format="sdim")._manifest
    return int(json.loads(manifest)["modulus"])


def test_every_default_modulus_up_to_2_16_is_conways():
    orders = [(p, r) for p in galois.primes(256) for r in range(2, 17) if p**r <= 2**16]
    assert len(orders) == 93
    for p, r in orders:
        # Reading the coefficients from galois's database spares compiling 54 prime fields.
        degrees, coefficients = galois._databases.ConwayPolyDatabase().fetch(p, r)
        assert default_modulus(p, r) == sum(
            c * p**d for d, c in zip(degrees, coefficients, strict=True)
        )


@pytest.mark.parametrize(
    ("p", "r"), [(2, 17), (2, 32), (2, 64), (2, 127), (2, 128), (3, 11), (3, 20)]
)
def test_larger_default_moduli_are_the_smallest_irreducible(p, r):
    assert default_modulus(p, r) == int(galois.irreducible_poly(p, r, method="min"))


@pytest.mark.parametrize(
    ("p", "r"), [(2, 3), (2, 8), (2, 13), (2, 33), (2, 64), (2, 128), (3, 2), (3, 20), (251, 2)]
)
def test_products_and_dot_products(p, r):
    base, draw = galois.GF(p), random.Random(r)
    modulus = galois.Poly.Int(default_modulus(p, r), base)
    a, b = ([0, 1, p**r - 1, *(draw.randrange(p**r) for _ in range(30))] for _ in range(2))
    terms = [
        galois.Poly.Int(x, base) * galois.Poly.Int(y, base) % modulus
        for x, y in zip(a, b, strict=True)
    ]
    assert qprod.product(a, b, field=p**r).tolist() == [int(term) for term in terms]
    assert qprod.dot(a, b, field=p**r) == int(sum(terms, galois.Poly.Zero(base)))
