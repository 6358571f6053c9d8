"""Batches, the pad and private sums, from wire-rows.md.

A sender's side gives bytes. The receiver's side reads each sender's frame as a file.
"""

from dataclasses import dataclass

from .fields import ceiling, each, pack, unpack
from .randomness import Purpose, elements, stream


@dataclass
class Step:
    """One sender's place in a run."""

    seed: bytes
    number: int
    sender: int
    senders: int

    def stream(self, purpose, index):
        return stream(self.seed, purpose, index, self.number)

    @property
    def is_left(self):
        return self.sender % 2 == 0

    @property
    def is_alone(self):
        return self.is_left and self.sender == self.senders - 1


def fold(values):
    half = ceiling(len(values), 2)
    return values[:half], values[half:] + [0] * (len(values) % 2)


def send_alone(ring, x, z):
    return pack(x, ring.width) + pack(z, ring.width)


def read_alone(frame, ring, length):
    return unpack(frame, length, ring.width), unpack(frame, length, ring.width)


def send_shared(step, batch, ring, x, z):
    pad = step.stream(Purpose.PAD, batch)
    r, s = pad.draw(elements(ring), len(x)), pad.draw(elements(ring), len(x))
    return send_alone(
        ring, each(ring.add, x, r), each(ring.add if step.is_left else ring.sub, z, s)
    )


def read_shared(frames, ring, length):
    (left_x, left_z), (right_x, right_z) = (read_alone(frame, ring, length) for frame in frames)
    return each(ring.sub, left_x, right_x), each(ring.add, left_z, right_z)


def send_sum(step, first_batch, ring, values, purpose=None):
    couple, last = step.sender // 2, ceiling(step.senders, 2) - 1

    def share(index):
        if not 0 <= index < last:
            return [0] * len(values)
        return step.stream(purpose, index).draw(elements(ring), len(values))

    if step.is_left:
        x, z = fold(each(ring.sub, each(ring.add, values, share(couple)), share(couple - 1)))
    else:
        x, z = fold(values)
        x = each(ring.neg, x)
    if step.is_alone:
        return send_alone(ring, x, z)
    return send_shared(step, first_batch + couple, ring, x, z)


def read_sum(frames, ring, count):
    total, half = [0] * count, ceiling(count, 2)
    for left in range(0, len(frames), 2):
        if left + 1 < len(frames):
            x, z = read_shared(frames[left : left + 2], ring, half)
        else:
            x, z = read_alone(frames[left], ring, half)
        total = each(ring.add, total, (x + z)[:count])
    return total
