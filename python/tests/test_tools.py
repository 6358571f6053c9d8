"""Exports in the real tools. Labels are checked, since a product cannot show x and z swapped."""

import itertools
import json
from pathlib import Path

import cirq
import numpy as np
import pytest
import stim
from qiskit import transpile
from qiskit_aer import AerSimulator
from qiskit_aer.noise import NoiseModel, depolarizing_error
from qiskit_aer.primitives import SamplerV2

import qprod
from run_circuits import run_folder


def qudit_tool(*case):
    return pytest.param(*case, marks=pytest.mark.qudit_tools)


def measured_shots(result):
    """Each shot's outcomes in the order of measurement, read without qprod."""
    text = result.read_text()
    if result.suffix == ".json":
        return {key.replace(" ", "")[::-1] for key in json.loads(text)}
    if result.suffix == ".csv":
        header, *rows = (line.split(",")[1:] for line in text.splitlines())
        pairs = sum(name.startswith("x") for name in header)
        names = [f"m{index}" for index in range(len(header) - 2 * pairs)]
        names += [f"{part}{pair}" for pair in range(pairs) for part in "xz"]
        return {tuple(row[header.index(name)] for name in names) for row in rows}
    return {tuple(line.split() if result.suffix == ".txt" else line) for line in text.splitlines()}


def measured_labels(result, teleported=False):
    """The labels of a result whose shots all agree on them."""
    shots = measured_shots(result)
    # Teleportation's outcomes are random, and come first.
    assert (len(shots) > 1) == teleported
    (shot,) = {shot[len(shot) * 2 // 3 :] for shot in shots} if teleported else shots
    return [f"{x} {z}" for x, z in zip(shot[::2], shot[1::2], strict=True)]


def write_inputs(order):
    values = range(order) if order <= 5 else [0, 2, order - 1]
    sides = zip(*itertools.product(values, repeat=2), strict=True)
    for name, side in zip("ab", sides, strict=True):
        Path(name).write_text("\n".join(map(str, side)))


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
    write_inputs(order)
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


@pytest.mark.parametrize(
    ("format", "order"), [("qasm2", 4), ("qasm3", 4), ("stim", 2**16), ("cirq", 2), ("cirq", 3)]
)
def test_teleported_circuits_give_the_same_labels(command, format, order):
    write_inputs(order)
    job = f"a b --field {order} --seed 1 --twirl"
    products = command(f"product {job} --view view")
    command(f"export {job} --teleport --format {format} -o out")
    run_folder(Path("out"), shots=10)
    results = sorted(Path("out").glob("*.result.*"))
    labels = [label for result in results for label in measured_labels(result, teleported=True)]
    assert labels == Path("view").read_text().splitlines()
    assert command("decode out") == products


@pytest.mark.parametrize(
    ("format", "order"),
    [("qasm3", 2), ("stim", 2), ("cirq", 3), qudit_tool("ditqasm", 3), qudit_tool("sdim", 3)],
)
def test_the_example_adds_the_noise_that_the_audit_expects(command, format, order):
    write_inputs(order)
    command(f"export a b --field {order} --format {format} --width 4 --twirl --seed 3 -o out")
    run_folder(Path("out"), shots=300, readout_error=0.1)
    decoded = qprod.decode("out")
    # The export holds one draw of each encoding, so its labels are what the rate depends on.
    circuits = json.loads(Path("out/manifest.json").read_text())["circuits"]
    misread = np.where(np.eye(order), 0.9, 0.1 / (order - 1))
    products = np.outer(range(order), range(order)) % order
    labels = [label for circuit in circuits for label in circuit["labels"]]
    errors = [misread[x] @ (products != products[x, z]) @ misread[z] for x, z in labels]
    assert decoded.error_rate == pytest.approx(np.mean(errors), abs=0.045)


@pytest.mark.qudit_tools
def test_sdims_reference_shot_is_left_out(command):
    Path("a").write_text("1\n" * 60)
    command("export a a --field 251 --format sdim -o out")
    run_folder(Path("out"), shots=1, readout_error=0.5)
    with pytest.warns(UserWarning, match="ideal hardware gives 1"):
        decoded = qprod.decode("out", trust_results=True)
    assert decoded.readings == 60 and decoded.error_rate > 0.4


def test_an_export_runs_on_a_model_of_a_real_device():
    from qiskit_ibm_runtime.fake_provider import FakeManilaV2

    device, (a, b) = FakeManilaV2(), ([0, 0, 1, 1], [0, 1, 0, 1])
    export = qprod.export(a, b, field=2, format="qasm3", width=4, seed=1)
    compiled = transpile(export.circuits(), device, optimization_level=3, seed_transpiler=1)
    assert [circuit.count_ops()["cx"] for circuit in compiled] == [4, 4]
    result = SamplerV2.from_backend(device, seed=1).run(compiled, shots=500).result()
    decoded = export.decode(result, strict=True)
    assert decoded.result.tolist() == [0, 0, 0, 1] and 0.005 < decoded.error_rate < 0.2


@pytest.mark.parametrize("teleport", [False, True])
@pytest.mark.parametrize("format", ["qasm2", "qasm3"])
def test_decode_takes_what_a_sampler_gives(format, teleport, tmp_path):
    export = qprod.export([1, 2, 3], [3, 2, 1], field=4, format=format, teleport=teleport, width=12)
    result = SamplerV2().run(export.circuits(), shots=20).result()
    bit_arrays = [one.join_data() for one in result]
    arrays = [bits.to_bool_array(order="little") for bits in bit_arrays]
    export.save(tmp_path / "out")
    forms = [result, bit_arrays, arrays, AerSimulator().run(export.circuits()).result()]
    if len(result) == 1:
        forms += [result[0], bit_arrays[0], arrays[0]]
    for results in forms:
        assert export.decode(results).result.tolist() == [3, 3, 3]
        assert qprod.decode(tmp_path / "out", results=results).error_rate == 0


@pytest.mark.parametrize("teleport", [False, True])
def test_decode_takes_arrays_of_shots_for_cirq(teleport):
    export = qprod.export([2], [2], field=3, format="cirq", teleport=teleport)
    (circuit,) = export.circuits()
    result = cirq.sample(circuit, repetitions=4)
    keys = [op.gate.key for op in circuit.all_operations() if cirq.is_measurement(op)]
    shots = np.hstack([result.measurements[key] for key in keys])
    assert export.decode(shots).result.tolist() == export.decode(result).result.tolist() == [1]


def test_swapped_results_are_refused_at_8_percent_readout_error_and_sound_ones_never():
    a, b = [0, 0, 1, 1] * 3, [0, 1, 0, 1, 1, 1, 0, 0, 1, 0, 1, 0]
    for seed in range(20):
        export = qprod.export(a, b, field=2, format="stim", width=12, seed=seed)
        circuits = [stim.Circuit(text.replace("M ", "M(0.08) ")) for text in export.files.values()]
        shots = [circuit.compile_sampler(seed=seed).sample(100) for circuit in circuits]
        assert export.decode(shots, strict=True).result.tolist() == np.multiply(a, b).tolist()
        with pytest.raises(ValueError, match="result of another circuit, circuit-001.stim"):
            export.decode(shots[::-1])


def test_a_useless_apparatus_is_warned_of_row_by_row_but_not_taken_for_another_circuit():
    export = qprod.export([1] * 40, [1] * 40, field=2, format="stim", width=8, seed=1)
    random = np.random.default_rng(1)
    for count in [1, 3, 30, 300]:
        noise = [random.integers(2, size=(count, 8)) for _ in export.files]
        with pytest.warns(UserWarning) as caught:
            decoded = export.decode(noise)
        assert decoded.wrong_rows == tuple(np.flatnonzero(decoded.result != 1))
        rows = {f"index {row}" for row in decoded.wrong_rows + decoded.doubtful_rows}
        assert {str(warning.message).partition(":")[0] for warning in caught} == rows


@pytest.mark.parametrize("gateset", [cirq.CZTargetGateset(), cirq.SqrtIswapTargetGateset()])
def test_compiling_in_cirq_keeps_the_entanglement(gateset):
    export = qprod.export([0, 0, 1, 1], [0, 1, 0, 1], field=2, format="cirq", twirl=True)
    (circuit,) = export.circuits()
    compiled = cirq.optimize_for_target_gateset(circuit, gateset=gateset, ignore_failures=False)
    assert sum(len(operation.qubits) == 2 for operation in compiled.all_operations()) >= 8
    assert gateset.validate(compiled)
    decoded = export.decode(cirq.sample(compiled, repetitions=5))
    assert (decoded.result.tolist(), decoded.error_rate) == ([0, 0, 0, 1], 0)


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
