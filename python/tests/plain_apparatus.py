"""The apparatus as full density matrices, slowly and obviously. It shares no method with the audit.

A state is a tensor with a row axis and a column axis for each named part.
"""

import itertools
from dataclasses import dataclass, field

import numpy as np

import qprod


def pauli(d, x, z):
    return np.roll(np.diag(np.exp(2j * np.pi * z * np.arange(d) / d)), x, axis=0)


def bell(d, x, z):
    return pauli(d, x, z).ravel() / d**0.5


def labels(d):
    return list(itertools.product(range(d), repeat=2))


def distance(a, b):
    return np.abs(np.linalg.eigvalsh(a - b)).sum() / 2


def random_kraus(d, rng, strength=0.2):
    isometry, _ = np.linalg.qr(rng.normal(size=(2 * d, d)) + 1j * rng.normal(size=(2 * d, d)))
    return [(1 - strength) ** 0.5 * np.eye(d), *(strength**0.5 * isometry.reshape(2, d, d))]


def random_state(d, rng, rank):
    shape = (d * d, rank)
    factor = bell(d, 0, 0)[:, None] + 0.3 * (rng.normal(size=shape) + 1j * rng.normal(size=shape))
    return factor @ factor.conj().T / np.linalg.norm(factor) ** 2


class State:
    def __init__(self, matrix, parts):
        self.parts = dict(parts)
        self.tensor = matrix.reshape(2 * tuple(self.parts.values()))

    def matrix(self, first=()):
        names = list(self.parts)
        order = [names.index(name) for name in [*first, *(n for n in names if n not in first)]]
        size = int(np.prod(list(self.parts.values())))
        return self.tensor.transpose(order + [len(names) + k for k in order]).reshape(size, size)

    def beside(self, other):
        return State(np.kron(self.matrix(), other.matrix()), self.parts | other.parts)

    def after(self, operators, names, removed=False):
        """Applies Kraus operators to these parts. Those with one row take the parts away."""
        rest = {name: size for name, size in self.parts.items() if name not in names}
        size = int(np.prod([self.parts[name] for name in names]))
        blocks = self.matrix(names).reshape(2 * (size, int(np.prod(list(rest.values())))))
        operators = np.array(operators)
        result = np.einsum("kab,bicj,kdc->aidj", operators, blocks, operators.conj(), optimize=True)
        return State(result, ({} if removed else {n: self.parts[n] for n in names}) | rest)

    def without(self, name):
        return self.after(np.eye(self.parts[name])[:, None, :], [name], removed=True)

    def purified(self, name):
        values, vectors = np.linalg.eigh(self.matrix())
        factor = (vectors * np.sqrt(values.clip(0)))[:, values > 1e-12]
        pure = np.outer(factor.ravel(), factor.conj().ravel())
        return State(pure, self.parts | {name: factor.shape[1]})


@dataclass
class Apparatus:
    """For a prime d. Each noise has Alice's and Bob's Kraus operators."""

    d: int
    source: np.ndarray
    source_noise: dict = field(default_factory=dict)
    gate_noise: dict = field(default_factory=dict)
    channel_noise: dict = field(default_factory=dict)
    teleport: bool = False
    twirl: bool = False
    untrusted: bool = False

    def suffer(self, state, noise, arm, name):
        return state.after(noise[arm], [name]) if arm in noise else state

    def pair(self, halves):
        """`halves` names each half, and the arm whose noise it gets."""
        state = State(self.source, dict.fromkeys(halves, self.d))
        for name, arm in halves.items():
            state = self.suffer(state, self.source_noise, arm, name)
        state = State(state.matrix(halves), dict.fromkeys(halves, self.d))
        return state.purified(f"purifies {list(halves)}") if self.untrusted else state

    def encoded(self, a, b):
        d, start, states = self.d, self.pair({"alice": "alice", "bob": "bob"}), []
        for solution in qprod.Family.show(field=d).solve():
            for r, s in labels(d) if self.twirl else [(0, 0)]:
                state, twirls = start, {"alice": (r, s), "bob": (r, -s)}
                for arm, own in (("alice", solution.alice[a]), ("bob", solution.bob[b])):
                    gate = np.add(own, twirls[arm]) % d
                    if gate.any():
                        state = state.after([pauli(d, *gate)], [arm])
                        state = self.suffer(state, self.gate_noise, arm, arm)
                states.append(state.matrix(start.parts))
        return State(np.mean(states, axis=0), start.parts)

    def send(self, state, arm):
        """What Charlie holds after each outcome."""
        if not self.teleport:
            return [self.suffer(state, self.channel_noise, arm, arm)]
        extra = self.pair({"own": arm, f"{arm} sent": arm})
        both = state.beside(self.suffer(extra, self.channel_noise, arm, f"{arm} sent"))
        outcomes = []
        for x, z in labels(self.d):
            rest = both.after([bell(self.d, x, z).conj()[None, :]], [arm, "own"], removed=True)
            rest = rest.after([pauli(self.d, x, z)], [f"{arm} sent"])
            parts = {name.removesuffix(" sent"): size for name, size in rest.parts.items()}
            outcomes.append(State(rest.matrix(), parts))
        return outcomes

    def views(self):
        """For each input, Charlie's state after each list of outcomes."""
        return {
            (a, b): [
                last
                for first in self.send(self.encoded(a, b), "alice")
                for last in self.send(first, "bob")
            ]
            for a, b in labels(self.d)
        }


def alike(d):
    pairs = itertools.combinations(labels(d), 2)
    return [(i, j) for i, j in pairs if (i[0] * i[1] - j[0] * j[1]) % d == 0]


def leaks(views, d):
    def apart(first, second):
        return sum(distance(a.matrix(), b.matrix()) for a, b in zip(first, second, strict=True))

    return {(i, j): apart(views[i], views[j]) for i, j in alike(d)}


def mean_states(views):
    return {
        key: sum(state.matrix(["alice", "bob"]) for state in view) for key, view in views.items()
    }


def errors(states, d, confusion):
    table = np.zeros((d, d))
    for (a, b), state in states.items():
        true = [(bell(d, x, z).conj() @ state @ bell(d, x, z)).real for x, z in labels(d)]
        table[a, b] = (true @ confusion) @ [(x * z - a * b) % d != 0 for x, z in labels(d)]
    return table
