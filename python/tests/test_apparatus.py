"""Each figure of the audit against plain density matrices, and against sampled runs."""

import dataclasses
import itertools
from functools import reduce

import numpy as np
import plain_apparatus as plain
import pytest

import qprod

NOISES = ("source_noise", "gate_noise", "channel_noise")


def both_ways(d, noisy, folder, rank=2, **flags):
    """A random apparatus with these noises, as plain matrices and as qprod's keywords."""
    rng = np.random.default_rng([d, len(noisy)])
    source = plain.random_state(d, rng, rank)
    np.save(folder / "state.npy", np.asfortranarray(source))
    keywords, noises = {"field": d, "source_state": folder / "state.npy", **flags}, {}
    for place, arms in noisy.items():
        noises[place] = {arm: plain.random_kraus(d, rng) for arm in arms}
        for arm, operators in noises[place].items():
            np.save(folder / f"{place}-{arm}.npy", operators)
        keywords[place] = [f"{arm}:kraus:{folder}/{place}-{arm}.npy" for arm in arms]
    return plain.Apparatus(d, source, **noises, **flags), keywords


EVERYWHERE = dict.fromkeys(NOISES, ("alice", "bob"))


@pytest.mark.parametrize(
    ("d", "flags"),
    [(2, {}), (3, {}), (2, {"twirl": True}), (2, {"teleport": True}), (3, {"teleport": True})],
)
def test_states_errors_and_leak(d, flags, tmp_path):
    apparatus, keywords = both_ways(d, EVERYWHERE, tmp_path, **flags)
    confusion = np.eye(d * d) * 10 + np.random.default_rng(1).random((d * d, d * d))
    keywords["measurement"] = confusion = confusion / confusion.sum(axis=1, keepdims=True)
    audit, views = qprod.audit(**keywords), apparatus.views()

    states, leaks = plain.mean_states(views), plain.leaks(views, d)
    errors = plain.errors(states, d, confusion)
    assert all(np.allclose(audit.states[key], state) for key, state in states.items())
    assert audit.errors == pytest.approx(errors) and audit.exact
    assert [audit.error_mean, audit.error_max] == pytest.approx([errors.mean(), errors.max()])
    assert audit.leak == pytest.approx(max(leaks.values()), abs=1e-9)
    assert audit.leak == pytest.approx(leaks.get(audit.leak_inputs, 0))
    assert (audit.leak == 0) == ("twirl" in flags)
    ideal = plain.bell(d, 0, 0)
    assert audit.source_fidelity == pytest.approx((ideal @ apparatus.source @ ideal).real)

    assert_sampled_runs_agree(errors, backend="statevector", **keywords)


def assert_sampled_runs_agree(errors, rows=4000, **keywords):
    d = len(errors)
    a, b = np.repeat(plain.labels(d), rows, axis=0).T
    wrong = qprod.product(a, b, seed=1, **keywords) != a * b % d
    spread = np.sqrt(errors * (1 - errors) / rows)
    assert (np.abs(wrong.reshape(d, d, rows).mean(axis=2) - errors) <= 4.5 * spread).all()


def test_arrays_of_kraus_operators_act_on_both_arms():
    kraus = plain.random_kraus(2, np.random.default_rng(3))
    noises = dict.fromkeys(NOISES, {"alice": kraus, "bob": kraus})
    views = plain.Apparatus(2, np.outer(plain.bell(2, 0, 0), plain.bell(2, 0, 0)), **noises).views()
    audit = qprod.audit(field=2, **dict.fromkeys(NOISES, kraus))
    assert audit.leak == pytest.approx(max(plain.leaks(views, 2).values()))


def test_a_measured_source_in_the_frame_backend():
    state = plain.random_state(3, np.random.default_rng(4), rank=3)
    errors = plain.errors(plain.mean_states(plain.Apparatus(3, state).views()), 3, np.eye(9))
    assert_sampled_runs_agree(errors, field=3, source_state=state)


@pytest.mark.parametrize(
    ("d", "noisy", "flags"),
    [
        (2, {}, {}),
        (3, {"source_noise": ["bob"]}, {}),
        (2, EVERYWHERE, {}),
        (3, {"gate_noise": ["alice"], "channel_noise": ["bob"]}, {}),
        (2, EVERYWHERE, {"twirl": True}),
        (2, {"gate_noise": ["bob"]}, {"teleport": True}),
        (2, {"channel_noise": ["alice"]}, {"teleport": True}),
    ],
)
def test_the_leak_to_a_charlie_who_holds_the_purification(d, noisy, flags, tmp_path):
    apparatus, keywords = both_ways(d, noisy, tmp_path, **flags)
    views = dataclasses.replace(apparatus, untrusted=True).views()
    audit = qprod.audit(**keywords)
    assert audit.leak_untrusted == pytest.approx(max(plain.leaks(views, d).values()), abs=1e-6)
    assert (audit.leak_untrusted > audit.leak + 0.01) != ("twirl" in flags)


def root_fidelity(a, b):
    def root(state):
        values, vectors = np.linalg.eigh(state)
        return vectors * np.sqrt(values.clip(0)) @ vectors.conj().T

    return np.linalg.svd(root(a) @ root(b), compute_uv=False).sum()


@pytest.mark.parametrize(("losses", "runs"), [((0.1, 0.3), 1), ((0.05, 0), 2), ((0.9, 0.99), 3)])
def test_the_total_leak_bounds_the_true_distance_of_all_tries(losses, runs, tmp_path):
    apparatus, keywords = both_ways(2, {"source_noise": ["bob"]}, tmp_path)
    channel = [f"alice:loss:{losses[0]}", f"bob:loss:{losses[1]}"]
    total = qprod.audit(channel_noise=channel, repeat=runs, **keywords).leak_total

    # What a try may show: both qudits, Bob's, Alice's or none, each times its chance.
    tries = {}
    for key, (state,) in apparatus.views().items():
        seen = [state, state.without("alice"), state.without("bob")]
        seen.append(seen[1].without("bob"))
        chances = np.outer([1 - losses[1], losses[1]], [1 - losses[0], losses[0]]).ravel()
        tries[key] = [chance * part.matrix() for chance, part in zip(chances, seen, strict=True)]

    def bound(first, second):
        arrives = (1 - losses[0]) * (1 - losses[1])
        added = runs * sum(map(plain.distance, first, second)) / arrives
        last, *lost = map(root_fidelity, first, second)
        return min(added, np.sqrt(1 - min(1, last / (1 - sum(lost))) ** (2 * runs)))

    def of_short_histories(first, second):
        """The true distance, less that of histories with more than four tries."""
        histories = (h for n in range(4) for h in itertools.product(range(4), repeat=n))
        ended = [(*history, 0) for history in histories if history.count(0) == runs - 1]
        return sum(
            plain.distance(*(reduce(np.kron, [own[k] for k in history]) for own in (first, second)))
            for history in ended
        )

    pairs = [(tries[i], tries[j]) for i, j in plain.alike(2)]
    assert total == pytest.approx(max(bound(*pair) for pair in pairs), abs=1e-5)
    least = max(of_short_histories(*pair) for pair in pairs)
    assert least <= total <= 1 and (total < 2 * least or max(losses) > 0.5)


@pytest.mark.parametrize("counting", [False, True])
def test_the_beam_splitter_against_photons_in_modes(counting):
    visibility, efficiency, dark, loss = 0.9, 0.7, 0.02, 0.2

    def photons_at_outputs(label):
        """Each photon has a port, a polarisation and a time, in which Bob's may be late."""
        times = np.outer([1, 0], np.sqrt([visibility, 1 - visibility]))
        ports = np.outer([1, 1], [1, -1]) / 2
        first = np.einsum("ad,be,cf->abcdef", ports, plain.bell(2, *label).reshape(2, 2), times)
        bosons = (first + first.transpose(3, 4, 5, 0, 1, 2)) / 2**0.5
        return (np.abs(bosons) ** 2).sum(axis=(1, 2, 4, 5))

    def readings(label):
        read, counted = np.zeros(4), [efficiency, efficiency * (1 - loss)]
        for ports, chance in np.ndenumerate(photons_at_outputs(label)):
            for events in itertools.product([0, 1], repeat=4):
                each = np.where(
                    events, [*counted, dark, dark], 1 - np.array([*counted, dark, dark])
                )
                counts = np.bincount([*ports, 0, 1], weights=events)
                if counts.sum() == 2 if counting else counts.any():
                    read[3 * counts.all()] += chance * each.prod()
        return read

    rows = np.array([readings(label) for label in plain.labels(2)])
    ideal = plain.Apparatus(2, np.outer(plain.bell(2, 0, 0), plain.bell(2, 0, 0)))
    errors = plain.errors(plain.mean_states(ideal.views()), 2, rows / rows.sum(axis=1)[:, None])
    settings = f"visibility={visibility},efficiency={efficiency},dark={dark}"
    keywords = {"field": 2, "channel_noise": f"bob:loss:{loss}"}
    keywords["measurement"] = f"beam-splitter:{settings}{',counting' * counting}"
    audit = qprod.audit(target=0.9, **keywords)
    assert audit.errors == pytest.approx(errors)
    assert audit.target["pairs_per_product"] == pytest.approx(1 / rows[0].sum())
    assert_sampled_runs_agree(errors, **keywords)


def test_a_printed_matrix_gives_way_to_the_nearest_state():
    rng = np.random.default_rng(2)
    printed = plain.random_state(2, rng, rank=1).round(3)
    assert np.linalg.eigvalsh(printed).min() < -1e-4
    audit = qprod.audit(field=2, source_state=printed)
    assert "to the nearest state" in str(audit)

    # Dykstra's alternating projections, onto the positive matrices and onto those of trace 1.
    nearest, carried = printed, 0
    for _ in range(500):
        values, vectors = np.linalg.eigh(nearest + carried)
        positive = vectors * values.clip(0) @ vectors.conj().T
        carried = nearest + carried - positive
        nearest = positive + np.eye(4) * (1 - positive.trace()) / 4
    states = plain.mean_states(plain.Apparatus(2, nearest).views())
    assert all(np.allclose(audit.states[key], state, atol=1e-9) for key, state in states.items())


@pytest.mark.parametrize(("d", "label", "undo"), [(2, (1, 1), "X.1.Z.1"), (3, (1, 2), "X.2.Z.1")])
def test_another_bell_state_is_named_and_corrected(d, label, undo):
    state = np.outer(plain.bell(d, *label), plain.bell(d, *label).conj())
    a, b = np.transpose(plain.labels(d))
    with pytest.warns(UserWarning, match=f"{undo}.* correct_source"):
        assert qprod.audit(field=d, source_state=state).error_mean > 0.4
    assert qprod.audit(field=d, source_state=state, correct_source=True).error_max == 0
    for backend in ("frame", "statevector"):
        read = qprod.product(
            a, b, field=d, source_state=state, correct_source=True, backend=backend
        )
        assert (read == a * b % d).all()
