"""Sums with no universe, from wire-keys.md.

An entry keeps its components, or its values for the sums, in one list for all the sections.
"""

from io import BytesIO

from .fields import Ring, ceiling, cut, each, pack, unpack
from .job import Message, Shape
from .randomness import Purpose, elements, expand, stream
from .sections import byte_counts, most_keys
from .tags import hashes

LOCK = Ring(2, 128, 2**128 + 2**7 + 2**2 + 2 + 1)


class Plan:
    def __init__(self, job, sections):
        self.sections = sections
        self.bins, self.most_in_a_bin = ceiling(most_keys(job), 32), min(96, most_keys(job))
        alice, bob, sums = byte_counts(sections)
        part_bins = min(32, max(1, 2**17 // max(47 + alice, 15 + bob + sums)))
        self.parts = cut(range(self.bins), part_bins)
        # The field of each of Alice's components, of each of Bob's, and of each sum.
        self.x_rings, self.z_rings = (
            [section.ring for section in sections for _ in section.components[own]]
            for own in (0, 1)
        )
        self.w_rings = [section.ring for section in sections for _ in section.sums]

    def bin(self, tag):
        return (tag >> 56) * self.bins >> 64

    def polynomials(self, seed, number):
        source, most = stream(seed, Purpose.LOCK, 0, number), self.most_in_a_bin
        return source.draw(elements(LOCK), 2 * most), source.draw(elements(LOCK), most)

    def sigma_and_r(self, secret, tag):
        sigma, *r = expand(secret, tag, each(elements, [LOCK, *self.x_rings]))
        return sigma, r

    def s_and_c(self, sigma, tag):
        ranges = each(elements, self.z_rings + self.w_rings)
        values = expand(sigma.to_bytes(16, "little"), tag, ranges)
        return values[: len(self.z_rings)], values[len(self.z_rings) :]

    def vector(self, sender, rows):
        return [value for section in self.sections for value in section.vector(sender, rows)]

    def products(self, alice, bob):
        products = []
        for section in self.sections:
            products += section.products(alice, bob)
            alice, bob = alice[len(section.components[0]) :], bob[len(section.components[1]) :]
        return products

    def accumulate(self, totals, x, z, w):
        """Adds x·z - w to each sum."""
        terms = each(Ring.sub, self.w_rings, self.products(x, z), w)
        return each(Ring.add, self.w_rings, totals, terms)


def _evaluate(polynomial, point):
    value = 0
    for coefficient in reversed(polynomial):
        value = LOCK.mul(value, point) ^ coefficient
    return value


def _write(rings, entries):
    """The first value of each entry, then the second of each, and so on."""
    columns = ([entry[at] for entry in entries] for at in range(len(rings)))
    return b"".join(each(lambda ring, column: pack(column, 8 * ring.lane_bytes), rings, columns))


def _read(source, rings, entries):
    return list(zip(*(unpack(source, entries, 8 * r.lane_bytes) for r in rings), strict=True))


def _alices_part(plan, seed, keys, excess):
    entries = []
    for tag, secret, a in keys:
        (sigma, r), (f, g) = plan.sigma_and_r(secret, tag), plan.polynomials(seed, plan.bin(tag))
        x = each(Ring.add, plan.x_rings, a, r)
        entries.append([_evaluate(f, tag), sigma ^ _evaluate(g, tag), *x])
        excess = plan.accumulate(excess, x, *plan.s_and_c(sigma, tag))
    return _write([LOCK, LOCK, *plan.x_rings], entries), excess


def _bobs_part(plan, seed, keys, bins):
    data, entries = b"", []
    for number in bins:
        f, g = plan.polynomials(seed, number)
        for tag in (tag for tag, _, _ in keys if plan.bin(tag) == number):
            # Multiply by X - tag, which is X + tag in this field.
            g = each(LOCK.add, [0, *g], [LOCK.mul(coefficient, tag) for coefficient in g] + [0])
        data += pack(each(LOCK.add, f, g + [0] * (len(f) - len(g))), 128)
    for tag, secret, b in keys:
        sigma, r = plan.sigma_and_r(secret, tag)
        s, c = plan.s_and_c(sigma, tag)
        z, w = each(Ring.add, plan.z_rings, b, s), plan.products(r, b)
        entries.append(z + each(Ring.add, plan.w_rings, w, c))
    return data + _write(plan.z_rings + plan.w_rings, entries)


def send(job, seed, sender, sections, rows_by_key, key_columns):
    plan = Plan(job, sections)
    keys = [
        (int.from_bytes(h[:15], "big"), h[16:], plan.vector(sender, rows_by_key.get(key, {})))
        for h, key in hashes(job, seed, sender, rows_by_key)
    ]
    data, excess = b"", [0] * len(plan.w_rings)
    for bins in plan.parts:
        own = [key for key in keys if plan.bin(key[0]) in bins]
        data += bytes(sum(plan.bin(tag) == number for tag, _, _ in own) for number in bins)
        data += b"".join(tag.to_bytes(15, "big") for tag, _, _ in own)
        if sender == 0:
            part, excess = _alices_part(plan, seed, own, excess)
        else:
            part = _bobs_part(plan, seed, own, bins)
        data += part
    if sender == 0:
        data += _write(plan.w_rings, [excess])
    return Message(Shape(len(keys), columns=key_columns), cut(data, 2**18))


def _read_tags(source, bins):
    return [int.from_bytes(source.read(15), "big") for _ in range(sum(source.read(len(bins))))]


def receive(job, sections, messages):
    """The elements of each section's sums."""
    plan = Plan(job, sections)
    alice, bob = (BytesIO(b"".join(message.frames)) for message in messages)
    totals, z_count = [0] * len(plan.w_rings), len(plan.z_rings)
    for bins in plan.parts:
        her_tags, his_tags = _read_tags(alice, bins), _read_tags(bob, bins)
        hers = _read(alice, [LOCK, LOCK, *plan.x_rings], len(her_tags))
        polynomials = {number: unpack(bob, 2 * plan.most_in_a_bin, 128) for number in bins}
        his = _read(bob, plan.z_rings + plan.w_rings, len(his_tags))

        for tag, (f, locked, *x) in zip(her_tags, hers, strict=True):
            if tag in his_tags:
                entry = his[his_tags.index(tag)]
                z, w = entry[:z_count], entry[z_count:]
            else:
                p = 1
                for other in his_tags:
                    p = LOCK.mul(p, tag ^ other) if plan.bin(other) == plan.bin(tag) else p
                g = LOCK.div(_evaluate(polynomials[plan.bin(tag)], tag) ^ f, p)
                z, w = plan.s_and_c(locked ^ g, tag)
            totals = plan.accumulate(totals, x, z, w)

    sums = iter(each(Ring.sub, plan.w_rings, totals, _read(alice, plan.w_rings, 1)[0]))
    return [[next(sums) for _ in section.sums] for section in sections]
