"""Exports in the real tools. Labels are checked, since a product cannot show x and z swapped."""

import itertools
import json
from pathlib import Path

import cirq
import numpy as np
import pytest
from qiskit import transpile
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error

import qprod
from run_circuits import run_folder


def qudit_tool(*case):
    return pytest.param(*case, marks=pytest.mark.qudit_tools)


def measured_labels(result):
    """The labels of a result whose shots all agree, read without qprod."""
    text = result.read_text()
    if result.suffix == ".json":
        shots = {key[::-1] for key in json.loads(text)}
    elif result.suffix == ".csv":
        header, *rows = (line.split(",")[1:] for line in text.splitlines())
        order = [header.index(f"{part}{pair}") for pair in range(len(header) // 2) for part in "xz"]
        shots = {tuple(row[column] for column in order) for row in rows}
    else:
        shots = {
            tuple(line.split() if result.suffix == ".txt" else line) for line in text.splitlines()
        }
    (shot,) = shots
    return [f"{x} {z}" for x, z in zip(shot[::2], shot[1::2], strict=True)]


@pytest.mark.parametrize(
    ("format", "order"),
    [
        ("qasm2", 2),
        ("qasm3", 4),
        ("qasm3", 256),
        ("stim", 2),
        ("stim", 2**64),
        ("cirq", 2),
        ("cirq", 5),
        ("cirq", 9),
        ("cirq", 31),
        qudit_tool("ditqasm", 2),
        qudit_tool("ditqasm", 5),
        qudit_tool("ditqasm", 9),
        qudit_tool("sdim", 2),
        qudit_tool("sdim", 5),
        qudit_tool("sdim", 9),
        qudit_tool("sdim", 251),
    ],
)
def test_circuits_give_the_labels_of_a_simulation_with_the_same_seed(command, format, order):
    values = range(order) if order <= 5 else [0, 2, order - 1]
    for name, side in zip(
        "ab", zip(*itertools.product(values, repeat=2), strict=True), strict=True
    ):
        Path(name).write_text("\n".join(map(str, side)))
    # Twirling makes every qudit use both X and Z.
    job = f"a b --field {order} --seed 1 --twirl"
    products = command(f"product {job} --view view")
    command(f"export {job} --format {format} -o out")
    run_folder(Path("out"), shots=10)
    results = sorted(Path("out").glob("*.result.*"))
    assert [label for result in results for label in measured_labels(result)] == Path(
        "view"
    ).read_text().splitlines()
    assert command("decode out") == products


def test_transpiling_keeps_the_entanglement():
    (circuit,) = qprod.export([1], [1], field=2, format="qasm2").circuits()
    assert transpile(circuit, basis_gates=["cx", "u"], optimization_level=3).count_ops()["cx"] == 2


def test_a_noisy_aer_run_decodes_with_the_audited_error_rate():
    a, b = [0, 0, 1, 1] * 3, [0, 1, 0, 1] * 3
    export = qprod.export(a, b, field=2, format="qasm3", seed=2)
    # An error at either of a pair's two gates leaves a uniform label, as one on either qubit does.
    noise = NoiseModel()
    noise.add_all_qubit_quantum_error(depolarizing_error(0.1, 2), "cx")
    simulator = AerSimulator(noise_model=noise, seed_simulator=1)
    counts = (
        simulator.run(transpile(export.circuits(), simulator), shots=2000).result().get_counts()
    )
    decoded = export.decode(counts)
    assert decoded.result.tolist() == [0, 0, 0, 1] * 3
    assert decoded.error_rate == pytest.approx(
        qprod.audit(field=2, channel_noise="depolarizing:0.1").error_mean, abs=0.008
    )
    with pytest.raises(ValueError, match="1 results for 2 circuits"):
        export.decode(counts[:1])


def test_stim_and_cirq_objects(tmp_path):
    export = qprod.export([0x57], [0x83], field=256, modulus=0x11B, format="stim", width=6)
    assert export.decode(
        c.compile_sampler().sample(5) for c in export.circuits()
    ).result.tolist() == [0xC1]
    export = qprod.export([2, 0], [4, 4], field=5, format="cirq")
    assert export.decode(
        cirq.sample(c, repetitions=3) for c in export.circuits()
    ).result.tolist() == [3, 0]
    export.save(tmp_path / "out")
    run_folder(tmp_path / "out", shots=3)
    assert np.array_equal(qprod.decode(tmp_path / "out").result, [3, 0])
