"""Run every circuit of a `qprod export` folder in its own simulator, ready for `qprod decode`.

    python examples/run_circuits.py DIR [--shots N] [--readout-error P]

Only the tool that the folder needs has to be installed. Each function shows where its tool takes a
noise model, with the one that `qprod audit` calls `--measurement readout:P`. Change that to add
other noise, or to use hardware.
"""

import argparse
import json
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any


def qiskit_counts(circuit: Path, shots: int, error: float) -> str:
    from qiskit import qasm2, qasm3, transpile
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel, ReadoutError

    text = circuit.read_text()
    loaded = qasm3.loads(text) if text.startswith("OPENQASM 3") else qasm2.loads(text)
    noise = NoiseModel()
    noise.add_all_qubit_readout_error(ReadoutError([[1 - error, error], [error, 1 - error]]))
    result = (
        AerSimulator(noise_model=noise).run(transpile(loaded, AerSimulator()), shots=shots).result()
    )
    return json.dumps(result.get_counts())


def stim_shots(circuit: Path, shots: int, error: float) -> str:
    import stim

    noisy = re.sub(r"^M ", f"M({error}) ", circuit.read_text(), flags=re.MULTILINE)
    return lines(stim.Circuit(noisy).compile_sampler().sample(shots), separator="")


def cirq_table(circuit: Path, shots: int, error: float) -> str:
    import cirq
    import numpy as np

    def misread(operation: Any, _: int) -> Any:
        if not error or not cirq.is_measurement(operation):
            return operation
        (qudit,) = operation.qubits
        d = qudit.dimension
        confusion = np.where(np.eye(d), 1 - error, error / (d - 1))
        return cirq.measure(qudit, key=operation.gate.key, confusion_map={(0,): confusion})

    noisy = cirq.map_operations(cirq.read_json(circuit), misread)
    return str(cirq.Simulator().run(noisy, repetitions=shots).data.to_csv())


def mqt_shots(circuit: Path, shots: int, error: float) -> str:
    import numpy as np
    from mqt.qudits.quantum_circuit import QuantumCircuit
    from mqt.qudits.simulation import MQTQuditProvider
    from mqt.qudits.simulation.noise_tools import Noise, NoiseModel, NoisyCircuitFactory

    loaded = QuantumCircuit()
    loaded.load_from_file(str(circuit))
    noise = NoiseModel()
    if error:
        # Noise follows gates, so an idle one stands in for each measurement.
        for qudit in range(loaded.num_qudits):
            loaded.virtrz(qudit, [0, 0.0])
        d = loaded.dimensions[0]
        noise.add_quantum_error_locally(Noise(error * d / (d - 1), 0), ["virtrz"])

    # A job's state vector ignores noise, so each noisy shot gets a circuit with its own errors.
    backend, factory = MQTQuditProvider().get_backend("tnsim"), NoisyCircuitFactory(noise, loaded)
    random, drawn = np.random.default_rng(), []
    for count in [1] * shots if noise.basis_gates else [shots]:
        weights = np.abs(backend.execute(factory.generate_circuit()).ravel()) ** 2
        drawn += random.choice(weights.size, count, p=weights / weights.sum()).tolist()
    return lines(zip(*np.unravel_index(drawn, loaded.dimensions), strict=True))


def sdim_shots(circuit: Path, shots: int, error: float) -> str:
    import sdim

    loaded = sdim.read_circuit(str(circuit.resolve()))
    measurements = loaded.operations[-loaded.num_qudits :]
    del loaded.operations[-loaded.num_qudits :]
    loaded.add_gate("N1", list(range(loaded.num_qudits)), noise_channel="f", prob=error)
    loaded.operations += measurements

    # The first shot is a reference with no noise, so take one more and drop it.
    by_qudit, _ = sdim.Program(loaded).simulate(shots=shots + 1)
    outcomes = ([shot.measurement_value for shot in rounds[0][1:]] for rounds in by_qudit)
    return lines(zip(*outcomes, strict=True))


def lines(shots: Iterable[Iterable[int]], separator: str = " ") -> str:
    return "".join(separator.join(str(int(value)) for value in shot) + "\n" for shot in shots)


RUNNERS: dict[str, Callable[[Path, int, float], str]] = {
    "qasm2": qiskit_counts,
    "qasm3": qiskit_counts,
    "stim": stim_shots,
    "cirq": cirq_table,
    "ditqasm": mqt_shots,
    "sdim": sdim_shots,
}


def run_folder(folder: Path, shots: int, readout_error: float = 0) -> None:
    manifest = json.loads((folder / "manifest.json").read_text())
    run = RUNNERS[manifest["format"]]
    for circuit in manifest["circuits"]:
        (folder / circuit["result"]).write_text(run(folder / circuit["file"], shots, readout_error))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run the circuits of a qprod export.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shots", type=int, default=100)
    parser.add_argument("--readout-error", type=float, default=0, metavar="P")
    arguments = parser.parse_args()
    run_folder(arguments.folder, arguments.shots, arguments.readout_error)
