import itertools

import numpy as np
import pytest

import qprod


def test_an_explanation_has_its_steps_and_displays():
    shown = qprod.explain(0, 4, field=5, alpha=2, encoding="psi:3:2")
    assert (shown.alice, shown.bob, shown.label, shown.product) == ((0, 2), (0, 3), (0, 0), 0)
    assert "&gt;(0,0)&lt;" in shown._repr_html_()


def test_families(tmp_path):
    found = qprod.Family.search(field=2)
    found.family.save(tmp_path / "f.json")
    assert (found.size, qprod.Family.load(tmp_path / "f.json").verify().private) == (3, True)
    assert qprod.Family.show(field=2, full=True).encodings.shape == (6, 2, 2, 2)
    tables = qprod.Family.show(field=3).encodings
    tables[1, 0, [1, 2]] = tables[1, 0, [2, 1]]
    identity, damaged, *_ = qprod.Family(tables, field=3).solve()
    assert identity.alice == [(0, 0), (1, 0), (2, 0)]
    assert damaged.counterexample["kind"] == "property_p"


def random_kraus(d, rng):
    isometry, _ = np.linalg.qr(rng.normal(size=(2 * d, d)) + 1j * rng.normal(size=(2 * d, d)))
    return [0.8**0.5 * np.eye(d), *(0.2**0.5 * isometry.reshape(2, d, d))]


@pytest.mark.parametrize("p", [2, 3])
def test_the_audit_agrees_with_plain_matrices_on_random_complex_noise(p, tmp_path):
    rng = np.random.default_rng(p)
    source, channel = random_kraus(p, rng), random_kraus(p, rng)

    def pauli(x, z):
        return np.roll(np.diag(np.exp(2j * np.pi * z * np.arange(p) / p)), x, axis=0)

    def suffer(state, kraus):
        both = [np.kron(left, right) for left in kraus for right in kraus]
        return sum(k @ state @ k.conj().T for k in both)

    ideal = np.eye(p).ravel() / p**0.5
    start = suffer(np.outer(ideal, ideal), source)
    solutions = qprod.Family.show(field=p).solve()
    states, errors, points = {}, [], list(itertools.product(range(p), repeat=2))
    for a, b in points:
        operators = [np.kron(pauli(*s.alice[a]), pauli(*s.bob[b])) for s in solutions]
        states[a, b] = suffer(np.mean([u @ start @ u.conj().T for u in operators], axis=0), channel)
        wrong = [np.kron(pauli(x, z), np.eye(p)) @ ideal for x, z in points if (x * z - a * b) % p]
        errors.append(sum((bell.conj() @ states[a, b] @ bell).real for bell in wrong))
    alike = [(i, j) for i in points for j in points if (i[0] * i[1] - j[0] * j[1]) % p == 0]
    leak = max(np.abs(np.linalg.eigvalsh(states[i] - states[j])).sum() / 2 for i, j in alike)
    np.save(tmp_path / "state.npy", np.asfortranarray(start))
    for given in (
        {"source_noise": source},
        {"source_state": start},
        {"source_state": tmp_path / "state.npy"},
    ):
        audit = qprod.audit(field=p, channel_noise=channel, **given)
        assert [audit.error_mean, audit.error_max, audit.leak] == pytest.approx(
            [np.mean(errors), max(errors), leak]
        )


def test_an_audit_displays_and_reports(tmp_path):
    audit = qprod.audit(field=3, sweep="channel:dephasing:0:0.1:2")
    assert audit.sweep[-1]["error_max"] == pytest.approx(0.126667, abs=1e-6)
    assert audit._repr_html_().count("<svg") == 2 and "body {" not in audit._repr_html_()
    audit.report(tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text(encoding="utf-8").startswith("<!doctype html>")
