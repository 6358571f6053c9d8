"""Sums over a universe, from wire-keys.md."""

from io import BytesIO

from .batches import Step, read_sum, send_sum
from .fields import cut, each, pack, unpack
from .job import Message, Shape
from .randomness import Purpose, elements, stream
from .sections import byte_counts


def _steps(job, sections):
    alice, bob, _ = byte_counts(sections)
    return cut(job.universe, min(2048, 2**20 // max(alice, bob)))


def _spare_lanes(section, sender, items):
    surplus = len(section.components[sender]) - len(section.components[1 - sender])
    return max(surplus, 0) * items % 2


def _add_products(section, totals, alice, bob):
    """`alice` and `bob` have a list for each component, with an element for each item."""
    terms = [section.ring.dot(alice[i], bob[j]) for i, j in section.pairs]
    return each(section.ring.add, totals, terms)


def send(job, seed, sender, sections, rows_by_key):
    frames, excess = [], [[0] * len(section.sums) for section in sections]
    for number, items in enumerate(_steps(job, sections)):
        frame = b""
        for index, section in enumerate(sections):
            ring, masks = section.ring, stream(seed, Purpose.MASK, index, number)
            r, s = (
                [masks.draw(elements(ring), len(items)) for _ in components]
                for components in section.components
            )
            vectors = [section.vector(sender, rows_by_key.get(item, {})) for item in items]
            own = list(zip(*vectors, strict=True))
            sent = [each(ring.add, *pair) for pair in zip(own, s if sender else r, strict=True)]
            factors = (r, own) if sender else (sent, s)
            excess[index] = _add_products(section, excess[index], *factors)
            frame += b"".join(pack(component, ring.width) for component in sent)
            frame += pack([0] * _spare_lanes(section, sender, len(items)), ring.width)
        frames.append(frame)

    step = Step(seed, len(frames), sender, 2)
    closing = [send_sum(step, at, section.ring, excess[at]) for at, section in enumerate(sections)]
    return Message(Shape(len(job.universe)), [*frames, b"".join(closing)])


def _read_components(frame, section, sender, items):
    sent = [unpack(frame, items, section.ring.width) for _ in section.components[sender]]
    unpack(frame, _spare_lanes(section, sender, items), section.ring.width)
    return sent


def receive(job, sections, messages):
    """The elements of each section's sums."""
    *steps, closing = each(lambda *frames: each(BytesIO, frames), *(m.frames for m in messages))
    totals = [[0] * len(section.sums) for section in sections]
    for frames, items in zip(steps, _steps(job, sections), strict=True):
        for index, section in enumerate(sections):
            x, z = (_read_components(frames[own], section, own, len(items)) for own in (0, 1))
            totals[index] = _add_products(section, totals[index], x, z)
    return [
        each(section.ring.sub, total, read_sum(closing, section.ring, len(total)))
        for section, total in zip(sections, totals, strict=True)
    ]
