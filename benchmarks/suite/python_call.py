"""Print the rate of qprod's Python package on one thread. Arguments: ROWS PRIME."""

import sys

import qprod
from peers.timing import announce, product_rate


def main(rows: int, prime: int) -> None:
    announce(product_rate(lambda a, b: qprod.product(a, b, field=prime, threads=1), rows, prime))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
