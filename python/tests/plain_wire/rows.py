"""Jobs on rows, from wire-rows.md."""

from io import BytesIO

from .batches import Step, read_sum, send_sum
from .fields import BITS, Embedding, cut, decimal_text, each, pack, unpack
from .job import Message, Shape, key_cells
from .products import Article, ManySenders
from .randomness import Purpose, elements, stream


def _is_counted(job):
    return job.get("bits") or job.get("count")


def _has_masked_terms(job):
    return job.name == "dot" and not job.get("bits")


def _embedding(job, rows):
    if job.name == "product":
        return job.embedding(len(job.senders), 1)
    return job.embedding(2, rows) if _has_masked_terms(job) else Embedding(BITS)


def _scheme(job, ring):
    is_compact = job.get("scheme") == "compact"
    if len(job.senders) == 2 and not is_compact:
        return Article(ring)
    return ManySenders(ring, len(job.senders), is_compact)


def _steps(values, widest):
    return cut(values, max(1024, 2**17 // widest))


def _numbers(job, data):
    if job.universe is None:
        return [row[data.column] for row in data.rows]
    held = {key: row[data.column] if data.column else 1 for key, row in job.keyed_rows(data)}
    return [held.get(item, 0) for item in job.universe]


def _send_masked_terms(seed, sender, ring, values):
    frames, excess = [], 0
    for number, own in enumerate(_steps(values, ring.width)):
        masks = stream(seed, Purpose.MASK, 0, number)
        r, s = masks.draw(elements(ring), len(own)), masks.draw(elements(ring), len(own))
        sent = each(ring.add, own, s if sender else r)
        excess = ring.add(excess, ring.dot(r, own) if sender else ring.dot(sent, s))
        frames.append(pack(sent, ring.width))
    return [*frames, send_sum(Step(seed, len(frames), sender, 2), 0, ring, [excess])]


def _read_masked_terms(steps, ring, rows):
    total = 0
    for frames, own in zip(steps[:-1], _steps(range(rows), ring.width), strict=True):
        x, z = (unpack(frame, len(own), ring.width) for frame in frames)
        total = ring.add(total, ring.dot(x, z))
    return ring.sub(total, read_sum(steps[-1], ring, 1)[0])


def send(job, seed, sender, data):
    numbers = _numbers(job, data)
    embedding = _embedding(job, len(numbers))
    values = each(embedding.element, numbers)
    if _has_masked_terms(job):
        return Message(Shape(len(values)), _send_masked_terms(seed, sender, embedding.ring, values))

    if _is_counted(job):
        values = stream(seed, Purpose.SHUFFLE, 0).shuffled(values)
    scheme = _scheme(job, embedding.ring)
    frames = [
        scheme.send(Step(seed, number, sender, len(job.senders)), own)
        for number, own in enumerate(_steps(values, scheme.widest))
    ]
    return Message(Shape(len(values)), frames)


def receive(job, messages):
    rows = messages[0].shape.rows
    embedding = _embedding(job, rows)
    steps = each(lambda *frames: each(BytesIO, frames), *(message.frames for message in messages))
    if _has_masked_terms(job):
        return decimal_text(embedding.number(_read_masked_terms(steps, embedding.ring, rows)))

    scheme, products = _scheme(job, embedding.ring), []
    for frames, own in zip(steps, _steps(range(rows), scheme.widest), strict=True):
        products += scheme.read(frames, len(own))
    if _is_counted(job):
        return sum(products)
    if job.name == "intersect":
        return [key_cells(item) for item, bit in zip(job.universe, products, strict=True) if bit]
    return [decimal_text(embedding.number(product)) for product in products]
