"""The schemes for one step of products, from wire-rows.md."""

from itertools import count

from .batches import fold, read_alone, read_shared, read_sum, send_alone, send_shared, send_sum
from .fields import BITS, Ring, ceiling, each, pack, unpack
from .randomness import Purpose, elements, units


class Article:
    def __init__(self, ring):
        self.ring, self.widest = ring, ring.width

    def _encodings(self, source, rows):
        psi, beta, again = [0] * rows, [0] * rows, range(rows)
        while again:
            bits = source.draw(elements(BITS), len(again))
            points = source.draw(elements(self.ring), len(again))
            for row, bit, point in zip(again, bits, points, strict=True):
                psi[row], beta[row] = bit, point
            again = [row for row in again if psi[row] == 1 and beta[row] == 0]
        if self.ring == BITS:
            return psi, beta, beta, [1] * rows
        return psi, beta, source.draw(elements(BITS), rows), source.draw(units(self.ring), rows)

    def send(self, step, values):
        ring, xs, zs = self.ring, [], []
        encodings = self._encodings(step.stream(Purpose.ENCODING, 0), len(values))
        for value, psi, beta, t, u in zip(values, *encodings, strict=True):
            if step.is_left:
                x, z = ring.mul(u, value), beta * (psi == 1 and value == 0)
            else:
                x, z = beta * (psi == 0 and value == 0), ring.div(value, u)
            if t:
                x, z = z, x
            xs.append(x if step.is_left else ring.neg(x))
            zs.append(z)
        return send_shared(step, 0, ring, xs, zs)

    def read(self, frames, rows):
        return each(self.ring.mul, *read_shared(frames, self.ring, rows))


class ManySenders:
    def __init__(self, ring, senders, is_compact):
        prime = next(n for n in count(senders + 1) if all(n % d for d in range(2, n)))
        self.ring, self.flags, self.is_compact = ring, Ring(prime), is_compact
        self.exponents = Ring(ring.order - 1)
        self.widest = max(self.flags.width, (self.exponents if is_compact else ring).width)

    def _powers(self):
        """Of the smallest generator."""
        for generator in count(2):
            powers = [1]
            while (power := self.ring.mul(powers[-1], generator)) != 1:
                powers.append(power)
            if len(powers) == self.ring.order - 1:
                return powers

    def send(self, step, values):
        rho = step.stream(Purpose.FLAG, 0).draw(units(self.flags), len(values))
        flags = each(lambda unit, value: unit * (value == 0), rho, values)
        frame = send_sum(step, 0, self.flags, flags, Purpose.FLAG_SHARE)
        if self.ring == BITS:
            return frame
        rest = self._send_logarithms if self.is_compact else self._send_factors
        return frame + rest(step, values, step.stream(Purpose.STAND_IN, step.sender))

    def _send_logarithms(self, step, values, source):
        powers, stand_ins = self._powers(), source.draw(elements(self.exponents), len(values))
        terms = each(lambda v, stand_in: powers.index(v) if v else stand_in, values, stand_ins)
        first_batch = ceiling(step.senders, 2)
        return send_sum(step, first_batch, self.exponents, terms, Purpose.LOGARITHM_SHARE)

    def _send_factors(self, step, values, source):
        ring, rows = self.ring, len(values)

        def mask(index):
            if not 0 <= index < step.senders - 1:
                return [1] * rows
            return step.stream(Purpose.UNIT_MASK, index).draw(units(ring), rows)

        y = each(lambda value, stand_in: value or stand_in, values, source.draw(units(ring), rows))
        y = each(ring.div, each(ring.mul, y, mask(step.sender)), mask(step.sender - 1))
        return send_alone(ring, *fold(y)) if step.is_alone else pack(y, ring.width)

    def read(self, frames, rows):
        ring, flags, products = self.ring, read_sum(frames, self.flags, rows), [1] * rows
        if ring != BITS and self.is_compact:
            products = each(self._powers().__getitem__, read_sum(frames, self.exponents, rows))
        elif ring != BITS:
            for sender, frame in enumerate(frames):
                if sender % 2 == 0 and sender == len(frames) - 1:
                    x, z = read_alone(frame, ring, ceiling(rows, 2))
                    y = (x + z)[:rows]
                else:
                    y = unpack(frame, rows, ring.width)
                products = each(ring.mul, products, y)
        return each(lambda flag, product: 0 if flag else product, flags, products)
