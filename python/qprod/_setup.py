"""What parties do before a job: make identities, and agree on a job file."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, TypeAlias

from . import _convert, _inputs, _native, _options
from ._convert import FieldLike, PathLike
from ._inputs import UNIVERSE
from ._kinds import Groups, Key, Texts
from ._options import InitOptions, Reading, Unpack, documented
from ._warn import Listener

Parties: TypeAlias = str | Iterable[str] | Mapping[str, PathLike] | None


def keygen(output: PathLike) -> str:
    """Write an identity to the new file `output`, and return its public key."""
    return _native.keygen(Path(output))


def pubkey(identity: PathLike) -> str:
    """The long public key of the file `identity` from `keygen`, which sealed files need."""
    return _native.pubkey(Path(identity))


def _parties(given: Parties) -> list[str]:
    if isinstance(given, Mapping):
        return [f"{name}={key}" for name, key in given.items()]
    return _convert.one_or_more(given)


@documented
def init(
    dir: PathLike,
    job: Literal["product", "dot", "intersect", "table", "regress", "link"],
    *,
    sender: Parties = None,
    receiver: Parties = None,
    invitation_days: int | None = None,
    senders: int | None = None,
    port: int | None = None,
    by: Groups = None,
    sum: Texts = None,
    y: str | None = None,
    x: Texts = None,
    match: Texts = None,
    take: Texts = None,
    count: bool = False,
    keyed: bool = False,
    bits: bool = False,
    field: FieldLike | None = None,
    modulus: int | str | None = None,
    universe: Any = None,
    key: Key = None,
    **options: Unpack[InitOptions],
) -> Path:
    """Write the job file that all parties agree on. It holds no secret.

    With no parties it makes a trial on this machine, which hides nothing: the senders `alice` and
    `bob` and the receiver `charlie`, each with an identity such as `alice.key` beside the job file.

    Args:
        dir: The folder for `job.toml`. No file is ever overwritten.
        job: The name of the function that rehearses this job.
        sender: A dict from each sender's name to its key from `pubkey`, or to a file that holds
            that. For `run`, every party but the first sender adds its address: `"KEY@HOST:PORT"`.
            The command's `"NAME=KEY"` is taken too.
        receiver: The party who gets the messages, in the same form. It learns the result, unless
            `result_to` names a sender.
        invitation_days: With sealed files, an invitation expires after so many days, or else 14.
        senders, port: For a trial: the number of senders, and the first port on 127.0.0.1.
        keyed: For `dot`: whether rows meet by key, with no universe.
        by, sum, y, x, match, take, count, bits, field, modulus: As for that function. The owners of
            columns are the senders' names, and every `by` needs its values.
        universe: Every key that may occur. Values or a data frame are saved as `universe.csv` in
            `dir`.
        key: The universe's column of keys.
        options: Those listed at the end. The reading options say how to read the universe.

    Returns:
        The path of the job file, of which every party needs a copy.
    """
    keywords = _options.gathered("init", locals(), InitOptions)
    sending, receiving = _parties(sender), _parties(receiver)
    if len(receiving) != bool(sending):
        raise ValueError("give sender and one receiver together, or neither for a trial")
    if sending and (senders is not None or port is not None):
        raise ValueError("senders and port are for a trial; leave them out")

    given = {name for name in ("key", *options) if keywords[name] is not None}
    reading, keys = _inputs.reading(keywords, UNIVERSE, []), None
    if universe is not None:
        keys = _inputs.described(UNIVERSE, universe, "items", reading, text_is_path=True)
    elif unused := [name for name in ("key", *Reading.__annotations__) if name in given]:
        raise ValueError(f"{unused[0]} is not part of the job; each sender gives it to send or run")

    own = {"dir": Path(dir), "sender": sending, "receiver": next(iter(receiving), None)}
    return _native.init(keys, _options.of_job(keywords) | own, Listener())
