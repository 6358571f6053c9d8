import pytest

import qprod


def test_an_explanation_has_its_steps_and_displays():
    shown = qprod.explain(0, 4, field=5, alpha=2, encoding="psi:3:2")
    assert (shown.alice, shown.bob, shown.label, shown.product) == ((0, 2), (0, 3), (0, 0), 0)
    assert "&gt;(0,0)&lt;" in shown._repr_html_()
    assert qprod.explain(2, 4, field=5, teleport=True, seed=1).outcomes != shown.outcomes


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


def test_an_audit_displays_and_reports(tmp_path):
    audit = qprod.audit(field=3, sweep="channel:dephasing:0:0.1:2")
    assert audit.sweep[-1]["error_max"] == pytest.approx(0.126667, abs=1e-6)
    assert audit._repr_html_().count("<svg") == 2 and "body {" not in audit._repr_html_()
    audit.report(tmp_path / "r.html")
    assert (tmp_path / "r.html").read_text(encoding="utf-8").startswith("<!doctype html>")
    assert "qprod.audit(field=3, target=0.001, sweep='channel:deph" in audit._repr_html_()
