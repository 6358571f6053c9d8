"""The figures for planning an experiment, against plain density matrices and sampled runs."""

import ast
import dataclasses
import json
import math

import numpy as np
import plain_apparatus as plain
import pytest
from test_apparatus import assert_sampled_runs_agree, both_ways, root_fidelity

import qprod

IDEAL = np.outer(plain.bell(2, 0, 0), plain.bell(2, 0, 0))


def test_a_wait_decays_by_its_lifetimes():
    kept, coherent = math.exp(-300e-9 / 2e-6), math.exp(-49e-6 / 1e-3)
    damping = [np.diag([1, kept**0.5]), np.array([[0, (1 - kept) ** 0.5], [0, 0]])]
    dephasing = [
        np.eye(2) * ((1 + coherent) / 2) ** 0.5,
        np.diag([1, -1]) * ((1 - coherent) / 2) ** 0.5,
    ]
    views = plain.Apparatus(2, IDEAL, {"bob": damping}, channel_noise={"alice": dephasing}).views()
    keywords = {
        "source_noise": "bob:damping:300ns/2µs",
        "channel_noise": "alice:dephasing:49us/1ms",
    }

    audit, states = qprod.audit(field=2, **keywords), plain.mean_states(views)
    assert all(np.allclose(audit.states[key], state) for key, state in states.items())
    errors = plain.errors(states, 2, np.eye(4))
    assert_sampled_runs_agree(errors, field=2, backend="statevector", **keywords)


@pytest.mark.parametrize(
    ("loss", "decibels"), [("3dB", 3), ("10km", 2), ("10 km @ 0.35", 3.5), ("1e1km@0.35dB/km", 3.5)]
)
def test_loss_in_units_and_the_rate(loss, decibels):
    audit = qprod.audit(field=2, channel_noise=f"loss:{loss}", pair_rate=1e6, repeat=3)
    pairs = 3 * 10 ** (2 * decibels / 10)
    assert [audit.pairs_per_product, audit.products_per_second] == pytest.approx(
        [pairs, 1e6 / pairs]
    )
    assert audit.target["products_per_second"] == pytest.approx(3e6 / pairs)


def test_heralding_leaves_the_states_and_the_leak_as_without_loss(tmp_path):
    apparatus, keywords = both_ways(2, {"channel_noise": ["bob"]}, tmp_path, teleport=True)
    keywords |= {
        "source_noise": "loss:0.3",
        "channel_noise": [*keywords["channel_noise"], "loss:0.9"],
    }
    audit, views = qprod.audit(**keywords), apparatus.views()

    leak = max(plain.leaks(views, 2).values())
    assert leak > 0.01 and [audit.leak, audit.leak_total] == pytest.approx([leak, leak])
    assert audit.pairs_per_product == pytest.approx((1 + 10 + 10) / 0.7**2)
    errors = plain.errors(plain.mean_states(views), 2, np.eye(4))
    assert audit.errors == pytest.approx(errors)
    assert_sampled_runs_agree(errors, backend="statevector", **keywords)


def test_sampled_runs_take_the_audited_pairs(command, tmp_path):
    (tmp_path / "ones").write_text("1\n" * 20_000)
    for apparatus in (
        "--channel-noise loss:50km --teleport",
        "--source-noise loss:10dB --teleport",
        "--source-noise loss:5km --channel-noise bob:loss:3dB --measurement beam-splitter:counting",
    ):
        audited = json.loads(command(f"audit --field 2 {apparatus} --json"))["pairs_per_product"]
        sampled = json.loads(command(f"product ones ones --field 2 {apparatus} --seed 1 --json"))
        assert sampled["pairs"] / 20_000 == pytest.approx(audited, rel=0.025)


def coincidence(state, seen, visibility, dark):
    """The chance that both detectors click. `seen` has each photon's chance of being counted."""
    singlet = (plain.bell(2, 1, 1).conj() @ state @ plain.bell(2, 1, 1)).real
    apart = visibility * singlet + (1 - visibility) / 2
    both, neither = seen[0] * seen[1], (1 - seen[0]) * (1 - seen[1])
    return both * apart + (1 - both * apart - neither) * dark + neither * dark**2


def counted_errors(chances, pairs):
    """For each threshold from 0, the error of each input, by adding one pair at a time."""
    errors = np.zeros((pairs + 1, 2, 2))
    for (a, b), chance in chances.items():
        counts = np.ones(1)
        for _ in range(pairs):
            counts = np.convolve(counts, [1 - chance, chance])
        at_least = counts[::-1].cumsum()[::-1]
        errors[:, a, b] = 1 - at_least if a * b else at_least
    return errors


def test_the_best_threshold_against_trying_them_all():
    kraus, target = plain.random_kraus(2, np.random.default_rng(5), strength=0.05), 0.01
    views = plain.Apparatus(2, IDEAL, {"alice": kraus, "bob": kraus}).views()
    states = plain.mean_states(views)
    chances = {
        key: coincidence(state, [0.8 * 0.5, 0.8 * 0.4], 0.9, 1e-3) for key, state in states.items()
    }
    keywords = {"field": 2, "source_noise": kraus, "channel_noise": "alice:loss:0.5,bob:loss:0.6"}
    splitter = "beam-splitter:visibility=0.9,efficiency=0.8,dark=1e-3"

    audit = qprod.audit(measurement=splitter, target=target, pair_rate=1e6, **keywords)
    best, worst_zero = audit.threshold, max(chances[key] for key in [(0, 0), (0, 1), (1, 0)])
    assert audit.target["repeats"] is None
    assert [best["chance_if_0"], best["chance_if_1"]] == pytest.approx([worst_zero, chances[1, 1]])
    pairs = next(
        n for n in range(1, 300) if counted_errors(chances, n).max(axis=(1, 2)).min() <= target
    )
    errors = counted_errors(chances, pairs)[best["coincidences"]]
    assert best["repeats"] == best["pairs_per_product"] == pairs and errors.max() <= target
    assert best["products_per_second"] == pytest.approx(1e6 / pairs)

    # Each pair shows Charlie both photons, Bob's, Alice's or none.
    def shown(state):
        parts = [state, state.without("alice"), state.without("bob")]
        weights = [0.5 * 0.4, 0.5 * 0.4, 0.5 * 0.6]
        return [weight * part.matrix() for weight, part in zip(weights, parts, strict=True)]

    def bound(first, second):
        fidelity = sum(map(root_fidelity, first, second)) + 0.5 * 0.6
        added = pairs * sum(map(plain.distance, first, second))
        return min(added, np.sqrt(1 - min(1, fidelity) ** (2 * pairs)))

    total = max(bound(shown(*views[i]), shown(*views[j])) for i, j in plain.alike(2))
    assert best["leak_total"] == pytest.approx(total, abs=1e-5) and total > 0.01

    keywords |= {"measurement": f"{splitter},threshold={best['coincidences']}", "repeat": pairs}
    counted = qprod.audit(target=target, **keywords)
    assert counted.errors == pytest.approx(errors) and counted.target["repeats"] == pairs
    assert counted.leak_total == best["leak_total"]

    # Fewer pairs err often enough for a sample to show it, and are quicker.
    keywords |= {"measurement": f"{splitter},threshold=2", "repeat": 20}
    assert_sampled_runs_agree(
        counted_errors(chances, 20)[2], 1000, backend="statevector", **keywords
    )


def test_no_threshold_helps_photons_that_do_not_interfere():
    audit = qprod.audit(field=2, measurement="beam-splitter:visibility=0,efficiency=0.5")
    assert audit.threshold["coincidences"] is None and "No threshold" in str(audit)


def test_a_sweeps_leaks_against_plain_matrices():
    row = qprod.audit(field=2, sweep="source:damping:0:1ms/4ms:2").sweep[2]
    kept = math.exp(-1 / 4)
    damping = [np.diag([1, kept**0.5]), np.array([[0, (1 - kept) ** 0.5], [0, 0]])]
    for key, untrusted in (("leak_total", False), ("leak_untrusted", True)):
        noise = {"alice": damping, "bob": damping}
        views = plain.Apparatus(2, IDEAL, noise, untrusted=untrusted).views()
        assert row[key] == pytest.approx(max(plain.leaks(views, 2).values()), abs=1e-6)


def test_the_audit_has_every_figure_of_the_json(command):
    keywords = {"field": 2, "measurement": "beam-splitter", "pair_rate": 1e6}
    keywords |= {"source_noise": "damping:0.1", "sweep": "channel:loss:0:20km:2"}
    flags = " ".join(f"--{name.replace('_', '-')} {value}" for name, value in keywords.items())
    printed, audit = json.loads(command(f"audit {flags} --json")), qprod.audit(**keywords)
    assert printed.pop("warnings") == []
    assert audit.leak_inputs == tuple(tuple(map(int, each)) for each in printed.pop("leak_inputs"))
    assert printed.items() <= dataclasses.asdict(audit).items()
    assert audit.figures["rate.svg"].startswith("<svg")


def test_a_designed_family_runs_as_audited():
    family = qprod.Family(qprod.Family.show(field=3).encodings[[1, 7, 12]], field=3)
    keywords = {"family": family, "source_noise": "damping:0.2", "gate_noise": "dephasing:0.2"}
    with pytest.warns(UserWarning, match="family is not private"):
        assert_sampled_runs_agree(qprod.audit(**keywords).errors, backend="statevector", **keywords)
    with pytest.warns(UserWarning, match="family is not private"):
        assert len(qprod.export([1], [2], family=family, format="cirq").files) == 1
    with pytest.raises(ValueError, match="over GF.3.; leave out field"):
        qprod.product([1], [1], field=5, family=qprod.Family.show(field=3))
    with pytest.raises(TypeError, match="Family.load"):
        qprod.product([1], [1], family="family.json")


def test_network_programs_are_python_and_are_saved(tmp_path):
    programs = qprod.export(field=2, format="netqasm", twirl=True)
    assert list(programs.files) == ["app_alice.py", "app_bob.py", "app_charlie.py"]
    assert all(ast.parse(text).body[-1].name == "main" for text in programs.files.values())
    assert "TWIRL = True" in programs.files["app_alice.py"]
    qprod.export([1, 0], [1, 1], field=2, format="netqasm").save(tmp_path / "programs")
    assert (tmp_path / "programs/alice.yaml").read_text() == "bits: [1, 0]\n"
    with pytest.raises(ValueError, match="nothing to decode"):
        programs.decode([])
    with pytest.raises(TypeError, match="both a and b"):
        qprod.export(field=2, format="stim")
