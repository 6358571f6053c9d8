"""Fields, exact decimals and lanes, from wire-inputs.md."""

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

LADDER = [
    2**8 - 5,
    2**16 - 15,
    2**31 - 1,
    2**61 - 1,
    2**127 - 1,
    2**256 - 189,
    2**384 - 317,
    2**512 - 569,
    2**1024 - 105,
    2**1536 - 3453,
    2**2048 - 1557,
    2**3072 - 47,
    2**4096 - 2549,
]


@dataclass(frozen=True)
class Ring:
    """GF(base^degree), or with degree 1 the integers modulo any base."""

    base: int
    degree: int = 1
    modulus: int | None = None

    @property
    def order(self):
        return self.base**self.degree

    @property
    def width(self):
        held = self.order - 1 if self.base == 2 or self.degree > 1 else self.order
        widths = [1, 8, 16, 32, 64, *range(128, 4097, 128)]
        return next(width for width in widths if width >= held.bit_length())

    @property
    def lane_bytes(self):
        return ceiling(self.width, 8)

    def _digits(self, element):
        return [element // self.base**power % self.base for power in range(self.degree)]

    def _element(self, digits):
        return sum(digit % self.base * self.base**power for power, digit in enumerate(digits))

    def add(self, a, b):
        if self.base == 2:
            return a ^ b
        return self._element(map(sum, zip(self._digits(a), self._digits(b), strict=True)))

    def _times_integer(self, a, factor):
        if self.base == 2:
            return a * (factor % 2)
        return self._element(digit * factor for digit in self._digits(a))

    def neg(self, a):
        return self._times_integer(a, -1)

    def sub(self, a, b):
        return self.add(a, self.neg(b))

    def sum(self, elements):
        return reduce(self.add, elements, 0)

    def mul(self, a, b):
        if self.degree == 1:
            return a * b % self.base
        product, order = 0, self.order
        while b:
            b, digit = divmod(b, self.base)
            product = self.add(product, self._times_integer(a, digit))
            # Multiply a by X, and reduce its leading term by the modulus.
            leading, rest = divmod(a * self.base, order)
            a = self.sub(rest, self._times_integer(self.modulus - order, leading))
        return product

    def pow(self, a, exponent):
        power = 1
        for bit in f"{exponent:b}":
            power = self.mul(power, power)
            if bit == "1":
                power = self.mul(power, a)
        return power

    def div(self, a, b):
        return self.mul(a, self.pow(b, self.order - 2))

    def dot(self, first, second):
        return self.sum(each(self.mul, first, second))


BITS = Ring(2)


@dataclass(frozen=True)
class Embedding:
    """Takes inputs into a field, and gives back a sum of products of `factors` of them."""

    ring: Ring
    factors: int = 0
    decimals: int = 0

    @classmethod
    def exact(cls, digits, decimals, factors, terms):
        span = 2 * terms * 10 ** (factors * (digits + decimals)) if factors else terms
        return cls(Ring(next(prime for prime in LADDER if prime > span)), factors, decimals)

    def element(self, number):
        return int(Fraction(number) * 10**self.decimals) % self.ring.order

    def number(self, element):
        if self.factors and 2 * element > self.ring.order:
            element -= self.ring.order
        return Fraction(element, 10 ** (self.factors * self.decimals))


def decimal_text(number):
    places = next(places for places in range(5000) if (number * 10**places).denominator == 1)
    whole, fraction = divmod(int(abs(number) * 10**places), 10**places)
    return ("-" if number < 0 else "") + str(whole) + (f".{fraction:0{places}}" if places else "")


def ceiling(numerator, denominator):
    return -(-numerator // denominator)


def each(operation, *lists):
    """Applies an operation to equally long lists, element by element."""
    return [operation(*elements) for elements in zip(*lists, strict=True)]


def cut(things, size):
    return [things[start : start + size] for start in range(0, len(things), size)]


def pack(elements, width):
    if width == 1:
        return bytes(sum(bit << at for at, bit in enumerate(bits)) for bits in cut(elements, 8))
    return b"".join(element.to_bytes(width // 8, "little") for element in elements)


def unpack(source, count, width):
    """Reads so many lanes from anything that has a `read` method."""
    data = source.read(ceiling(count * width, 8))
    if width == 1:
        return [data[at // 8] >> at % 8 & 1 for at in range(count)]
    return [int.from_bytes(lane, "little") for lane in cut(data, width // 8)]
