"""Streams, draws, shuffles and expansion, from wire-randomness.md."""

from dataclasses import dataclass
from enum import IntEnum

from blake3 import blake3
from cryptography.hazmat.primitives.ciphers import Cipher, algorithms, modes

from .fields import ceiling, unpack


class Purpose(IntEnum):
    ENCODING = 1
    SHUFFLE = 2
    MASK = 3
    PAD = 4
    FLAG = 5
    UNIT_MASK = 6
    STAND_IN = 7
    FLAG_SHARE = 8
    LOGARITHM_SHARE = 9
    ITEM = 10
    DUMMY = 11
    RUN = 14
    LOCK = 16
    RECORD = 17
    FILLER = 18


def u16(number):
    return number.to_bytes(2, "little")


def u32(number):
    return number.to_bytes(4, "little")


def u64(number):
    return number.to_bytes(8, "little")


def keyed_hash(key, message, length=32):
    return blake3(message, key=key).digest(length)


def derive(context, material):
    return blake3(material, derive_key_context=context).digest()


@dataclass(frozen=True)
class Range:
    width: int
    low: int
    high: int

    @property
    def size(self):
        return self.high - self.low + 1

    @property
    def is_masked(self):
        is_power_of_two = self.size.bit_count() == 1
        return self.width == 1 or self.width >= 64 or (self.low == 0 and is_power_of_two)

    @property
    def bits(self):
        """The random bits that one candidate takes."""
        if self.is_masked or (self.width == 8 and 256 % self.size <= 8):
            return self.width
        return 2 * self.width

    def candidate(self, raw):
        """`None` if it is rejected."""
        if not self.is_masked:
            return scaled(raw, self.bits, self.low, self.size)
        value = raw % 2 ** self.high.bit_length()
        return value if self.low <= value <= self.high else None


def scaled(raw, bits, low, size):
    value, fraction = divmod(raw * size, 2**bits)
    return None if fraction < 2**bits % size else low + value


def elements(ring):
    return Range(ring.width, 0, ring.order - 1)


def units(ring):
    return Range(ring.width, 1, ring.order - 1)


class Stream:
    """CTR(key, nonce), read from its start."""

    def __init__(self, key, nonce=bytes(8)):
        self._aes = Cipher(algorithms.AES(key), modes.ECB()).encryptor()
        self._nonce, self._counter, self._unread = nonce, 0, bytearray()

    def read(self, count):
        while len(self._unread) < count:
            self._unread += self._aes.update(u64(self._counter) + self._nonce)
            self._counter += 1
        data, self._unread = self._unread[:count], self._unread[count:]
        return bytes(data)

    def draw(self, members, count):
        values = [members.candidate(raw) for raw in unpack(self, count, members.bits)]
        if None not in values:
            return values
        again = iter(self.draw(members, values.count(None)))
        return [next(again) if value is None else value for value in values]

    def position(self, bound):
        while True:
            value = scaled(int.from_bytes(self.read(8), "little"), 64, 0, bound)
            if value is not None:
                return value

    def shuffled(self, things):
        things = list(things)
        for i in range(1, len(things)):
            j = self.position(i + 1)
            things[i], things[j] = things[j], things[i]
        return things


def key(seed, purpose, index, step=0):
    return keyed_hash(seed, u64(step) + u32(0) + u32(0) + u32(purpose) + u32(index))


def stream(seed, purpose, index, step=0):
    return Stream(key(seed, purpose, index, step))


def run_name(seed):
    return key(seed, Purpose.RUN, 0)[:16].hex()


def expand(secret, tag, ranges):
    source, values = Stream(secret, u64(tag % 2**64)), [None] * len(ranges)
    while None in values:
        for at, members in enumerate(ranges):
            raw = int.from_bytes(source.read(ceiling(members.bits, 8)), "little")
            if values[at] is None:
                values[at] = members.candidate(raw)
    return values
