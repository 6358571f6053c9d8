"""A second implementation of the wire format, which follows docs/internals/wire*.md.

It imports nothing of qprod. It is slow, refuses no bad input and guards no secret, so it serves
only to show that those pages are enough.
"""

from . import linkage, rows, sets, sums
from .job import Input, Job, Message, Shape

__all__ = ["Input", "Job", "Message", "Shape", "receive", "send"]


def _method(job):
    if job.name == "link":
        return linkage
    if job.name in ("table", "regress") or job.is_keyed_dot:
        return sums
    if job.name == "intersect" and job.universe is None:
        return sets
    return rows


def send(job: Job, seed: bytes, sender: int, data: Input) -> Message:
    return _method(job).send(job, seed, sender, data)


def receive(job: Job, messages: list[Message]):
    """The result, in the form that the test vectors have it."""
    return _method(job).receive(job, messages)
