"""qprod's jobs, timed from start to finish and checked on every run."""

import json
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np

from suite import data
from suite.processes import Command, Failure, Run, free_ports, together

RUNS = 3
# For jobs whose times differ by little.
TURNS = 7
# A job that has taken this long in all is not run again.
ENOUGH_SECONDS = 20


def spending_job(keys: int, groups: int) -> list[str]:
    by = "alice.group=" + ",".join(f"g{group}" for group in range(groups))
    return ["table", "--by", by, "--sum", "bob.amount", "--max-keys", str(keys)]


class Ours:
    """Rows share their data and measurements, so each is made once."""

    def __init__(self, binary: Path, folder: Path) -> None:
        # Whether three parties use sealed files, in place of a live run.
        self.sealed = False
        self.binary, self.folder = binary, folder
        self.arrays = cache(lambda rows, prime: data.arrays(self.scratch(), rows, prime))
        self.addresses = cache(lambda rows: data.addresses(self.scratch(), rows))
        self.spending = cache(lambda *sizes: data.spending(self.scratch(), *sizes))
        self.amounts = cache(lambda rows: data.amounts(self.scratch(), rows))
        self.scores = cache(lambda rows: data.scores(self.scratch(), rows))
        self.measured: dict[tuple[object, ...], Run] = {}

    def scratch(self) -> Path:
        return Path(tempfile.mkdtemp(dir=self.folder))

    def say(self, *words: str | int | Path) -> str:
        return together([self.binary, *words]).output

    def bench(self, case: str) -> float:
        return float(json.loads(self.say("bench", case, "--json"))["cases"][0]["rate"])

    def numbers(
        self, job: str, rows: int, prime: int, *, network: bool = False, backend: str = "frame"
    ) -> Run:
        """`product` or `dot` on .npy files."""
        inputs = self.arrays(rows, prime)

        def correct(result: Path) -> bool:
            if job == "dot":
                return int(result.read_text()) == data.total(inputs.answer, prime)
            return np.array_equal(np.load(result), inputs.answer)

        options = [job, "--field", str(prime), *([] if network else ["--backend", backend])]
        ending = "txt" if job == "dot" else "npy"
        return self.best(options, inputs.files, [], ending, correct, network)

    def text(self, rows: int, *, decimals: bool = False, table: bool = False) -> Run:
        """`product` from text to text."""
        inputs = data.text(self.scratch(), rows, decimals, table)

        def correct(result: Path) -> bool:
            return result.read_text().splitlines() == inputs.answer

        options = ["product"] if decimals else ["product", "--field", "2^61-1"]
        reading = ["--column", "value"] if table else []
        return self.best(options, inputs.files, reading, "txt", correct, network=False)

    def intersection(self, rows: int, *, count: bool = False) -> Run:
        """Three processes, from CSV to CSV."""
        inputs = self.addresses(rows)

        def correct(result: Path) -> bool:
            lines = result.read_text().splitlines()
            return bool(lines[1:] == ([str(len(inputs.answer))] if count else inputs.answer))

        options = ["intersect", "--count"] if count else ["intersect"]
        return self.best(options, inputs.files, ["--key", "email"], "csv", correct, network=True)

    def table(self, rows: int, disclosed: int | None = None) -> Run:
        """Three processes, from CSV to CSV, with `init`'s default digits and decimals."""
        inputs = self.spending(rows, disclosed) if disclosed else self.spending(rows)

        def correct(result: Path) -> bool:
            return bool(result.read_text().splitlines()[1:] == inputs.answer)

        options = spending_job(rows, disclosed or data.GROUPS)
        options += ["--disclose", "alice.group"] if disclosed else []
        return self.best(options, inputs.files, ["--key", "email"], "csv", correct, network=True)

    def wide_table(self, rows: int, *, disclosed: bool) -> Run:
        """Three processes, from CSV to CSV, for bands by districts with a sum."""
        inputs = data.households(self.scratch(), rows)

        def correct(result: Path) -> bool:
            return bool(result.read_text().splitlines()[1:] == inputs.answer)

        bands = ",".join(f"b{band}" for band in range(data.BANDS))
        districts = ",".join(f"d{district}" for district in range(data.DISTRICTS))
        options = ["table", "--by", f"alice.band={bands}", "--by", f"bob.district={districts}"]
        options += ["--sum", "bob.amount", "--max-keys", str(rows)]
        options += ["--disclose", "bob.district"] if disclosed else []
        return self.best(options, inputs.files, ["--key", "email"], "csv", correct, network=True)

    def plain_and_blind_table(self, rows: int) -> list[float]:
        """The best times of a plain `table` and of one with hidden rows, taken in turn."""
        inputs, result = self.spending(rows), self.folder / "result.csv"
        plain = spending_job(rows, data.GROUPS)
        blind = [*plain, "--result-to", "alice", "--min-count", "10"]

        def seconds(options: list[str]) -> float:
            result.unlink(missing_ok=True)
            charlie, bob, alice = self.parties(options, inputs.files, ["--key", "email"], result)
            if options is blind:
                charlie, alice = charlie[:-2], [*alice, *charlie[-2:]]
            run = together(charlie, bob, alice)
            if result.read_text().splitlines()[1:] != inputs.answer:
                raise Failure(f"wrong result from qprod {' '.join(options)}")
            return run.seconds

        turns = [(seconds(plain), seconds(blind)) for _ in range(RUNS)]
        return [min(times) for times in zip(*turns, strict=True)]

    def file_to_a_reader(self, rows: int, min_count: int) -> int:
        """The bytes that `combine` writes for a table of so many rows."""
        files, post = self.spending(1000).files, self.scratch()
        hiding = ["--min-count", str(min_count), "--result-to", "bob"]
        party = self.trial([*spending_job(1000, rows), *hiding])
        for step in (
            party("send", "alice", "--input", files[0], "--key", "email"),
            party("send", "bob", "--input", files[1], "--key", "email", "--from", post),
            party("combine", "charlie", post),
        ):
            together([*step, "-o", post], environment={"XDG_STATE_HOME": str(self.folder)})
        return next(post.glob("charlie-to-bob-*")).stat().st_size

    def dot(self, rows: int) -> Run:
        """Three processes, from CSV, with `init`'s default digits and decimals."""
        inputs = self.amounts(rows)

        def correct(result: Path) -> bool:
            return bool(Decimal(result.read_text()) == inputs.answer)

        return self.best(
            ["dot"], inputs.files, ["--column", "amount"], "txt", correct, network=True
        )

    def regression(self, rows: int) -> Run:
        """Three processes, from CSV to CSV, with `init`'s default digits and decimals."""
        inputs = self.scores(rows)

        def correct(result: Path) -> bool:
            found = np.loadtxt(result, delimiter=",", skiprows=1, usecols=1)
            return np.allclose(found, inputs.answer, rtol=1e-7, atol=1e-9)

        predictors = ["alice.x1", "alice.x2", "alice.x3", "bob.x4", "bob.x5"]
        options = ["regress", "--y", "bob.y", "--x", *predictors, "--max-keys", str(rows)]
        return self.best(options, inputs.files, ["--key", "email"], "csv", correct, network=True)

    def linkage(self, rows: int) -> Run:
        """Three processes, from CSV to CSV, with three rules."""
        inputs = data.people(self.scratch(), rows)

        def correct(result: Path) -> bool:
            return data.unnumbered(result) == inputs.answer

        options = ["link", "--match", "2 of surname,code,email", "--take", "alice.row", "bob.row"]
        return self.best(options, inputs.files, [], "csv", correct, network=True)

    def table_lines(self, options: list[str], files: tuple[Path, Path]) -> list[str]:
        """The rows of a table on addresses, from one run with sealed files."""
        result = self.scratch() / "result.csv"
        self.by_post(options, files, ["--key", "email"], result)
        return result.read_text().splitlines()[1:]

    def first_sender(self, jobs: list[list[str]], file: Path) -> list[float]:
        """The least processor time of `send` in each job. They take turns, as the speed drifts."""
        parties = [self.trial(options) for options in jobs]

        def seconds(party: Callable[..., Command]) -> float:
            post = self.scratch()
            send = party("send", "alice", "--input", file, "--key", "email", "-o", post)
            run = together(send, environment={"XDG_STATE_HOME": str(self.folder)})
            shutil.rmtree(post)
            return run.processor

        turns = [[seconds(party) for party in parties] for _ in range(TURNS)]
        return [min(own) for own in zip(*turns, strict=True)]

    def best(
        self,
        options: list[str],
        files: tuple[Path, Path],
        reading: list[str],
        ending: str,
        correct: Callable[[Path], bool],
        network: bool,
    ) -> Run:
        """The fastest of several runs, with the largest peak of any."""
        key = (*options, files, network, self.sealed)
        if key not in self.measured:
            result = self.folder / f"result.{ending}"
            runs: list[Run] = []
            while len(runs) < RUNS and sum(run.seconds for run in runs) < ENOUGH_SECONDS:
                result.unlink(missing_ok=True)
                if network and self.sealed:
                    runs.append(self.by_post(options, files, reading, result))
                elif network:
                    runs.append(together(*self.parties(options, files, reading, result)))
                else:
                    runs.append(together([self.binary, *options, *files, *reading, "-o", result]))
                if not correct(result):
                    raise Failure(f"wrong result from qprod {' '.join(options)}")
            fastest = min(runs, key=lambda run: run.seconds)
            self.measured[key] = replace(fastest, peak=max(run.peak for run in runs))
        return self.measured[key]

    def trial(self, options: list[str]) -> Callable[..., Command]:
        """Make a trial on 127.0.0.1, and give a function that makes a party's command."""
        trial = self.scratch()
        self.say("init", trial, *options, "--port", free_ports(3))

        def party(verb: str, name: str, *more: str | Path) -> Command:
            identity: Command = ["--as", name, "--identity", trial / f"{name}.key"]
            return [self.binary, verb, trial / "job.toml", *identity, *more]

        return party

    def parties(
        self, options: list[str], files: tuple[Path, Path], reading: list[str], result: Path
    ) -> list[Command]:
        """The three commands of a live run, the receiver's first."""
        party = self.trial(options)
        return [
            party("run", "charlie", "-o", result),
            party("run", "bob", "--input", files[1], *reading),
            party("run", "alice", "--input", files[0], *reading),
        ]

    def by_post(
        self, options: list[str], files: tuple[Path, Path], reading: list[str], result: Path
    ) -> Run:
        """The three steps with sealed files, as one run whose output is the files' size."""
        party, post = self.trial(options), self.scratch()
        steps = [
            party("send", "alice", "--input", files[0], *reading, "-o", post),
            party("send", "bob", "--input", files[1], *reading, "--from", post, "-o", post),
            party("receive", "charlie", post, "-o", result),
        ]
        runs = [together(step, environment={"XDG_STATE_HOME": str(self.folder)}) for step in steps]
        size = sum(file.stat().st_size for file in post.iterdir())
        shutil.rmtree(post)
        seconds, processor = sum(run.seconds for run in runs), sum(run.processor for run in runs)
        return Run(seconds, max(run.peak for run in runs), processor, str(size), "")


def traffic(run: Run) -> int:
    """The bytes that all parties sent, TLS included."""
    # With --json the receiver would also print the whole result, which is not the job being timed.
    return int(run.summary.partition("all parties sent ")[2].split()[0].replace(",", ""))
