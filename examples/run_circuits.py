"""Run every circuit of a `qprod export` folder in its own simulator, ready for `qprod decode`.

    python examples/run_circuits.py DIR [--shots N]

Only the tool that the folder needs has to be installed. Change its function to add noise or to use
hardware.
"""

import argparse
import json
from collections.abc import Callable, Iterable
from pathlib import Path


def qiskit_counts(circuit: Path, shots: int) -> str:
    from qiskit import qasm2, qasm3, transpile
    from qiskit_aer import AerSimulator

    text = circuit.read_text()
    loaded = qasm3.loads(text) if text.startswith("OPENQASM 3") else qasm2.loads(text)
    simulator = AerSimulator()
    result = simulator.run(transpile(loaded, simulator), shots=shots).result()
    return json.dumps(result.get_counts())


def stim_shots(circuit: Path, shots: int) -> str:
    import stim

    samples = stim.Circuit.from_file(circuit).compile_sampler().sample(shots)
    return lines(samples, separator="")


def cirq_table(circuit: Path, shots: int) -> str:
    import cirq

    result = cirq.Simulator().run(cirq.read_json(circuit), repetitions=shots)
    return str(result.data.to_csv())


def mqt_shots(circuit: Path, shots: int) -> str:
    import numpy as np
    from mqt.qudits.quantum_circuit import QuantumCircuit
    from mqt.qudits.simulation import MQTQuditProvider

    loaded = QuantumCircuit()
    loaded.load_from_file(str(circuit))
    state = MQTQuditProvider().get_backend("tnsim").run(loaded).result().get_state_vector()
    weights = np.abs(state.ravel()) ** 2
    drawn = np.random.default_rng().choice(weights.size, shots, p=weights / weights.sum())
    return lines(zip(*np.unravel_index(drawn, loaded.dimensions), strict=True))


def sdim_shots(circuit: Path, shots: int) -> str:
    import sdim

    program = sdim.Program(sdim.read_circuit(str(circuit.resolve())))
    by_qudit, _ = program.simulate(shots=max(shots, 2))
    outcomes = ([shot.measurement_value for shot in rounds[0]] for rounds in by_qudit)
    return lines(zip(*outcomes, strict=True))


def lines(shots: Iterable[Iterable[int]], separator: str = " ") -> str:
    return "".join(separator.join(str(int(value)) for value in shot) + "\n" for shot in shots)


RUNNERS: dict[str, Callable[[Path, int], str]] = {
    "qasm2": qiskit_counts,
    "qasm3": qiskit_counts,
    "stim": stim_shots,
    "cirq": cirq_table,
    "ditqasm": mqt_shots,
    "sdim": sdim_shots,
}


def run_folder(folder: Path, shots: int) -> None:
    manifest = json.loads((folder / "manifest.json").read_text())
    run = RUNNERS[manifest["format"]]
    for circuit in manifest["circuits"]:
        (folder / circuit["result"]).write_text(run(folder / circuit["file"], shots))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Run the circuits of a qprod export.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shots", type=int, default=100)
    arguments = parser.parse_args()
    run_folder(arguments.folder, arguments.shots)
