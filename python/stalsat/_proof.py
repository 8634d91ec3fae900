"""Where a solver's proof goes."""

import os
import re
import weakref
from contextlib import suppress
from os import PathLike
from pathlib import Path
from tempfile import mkstemp

_FORMAT_OF_ENDING = {".lrat": "lrat", ".pbp": "veripb"}
_COMPRESSED = {".bz2", ".gz", ".lzma", ".xz", ".zip", ".zst"}
_FORMULAS = {".cnf", ".icnf", ".knf", ".wcnf"}
_OPENING_OF_A_FORMULA = re.compile(rb"(\xef\xbb\xbf)?\s*(c\s|p\s+\w*[ck]nf|h\s)")


def _remove(path: str, owner: int) -> None:
    """A forked child leaves the file to its parent."""
    if os.getpid() == owner:
        with suppress(OSError):
            os.remove(path)


class TemporaryProof:
    """A file that lasts as long as this object."""

    def __init__(self) -> None:
        descriptor, self.path = mkstemp(suffix=".drat")
        os.close(descriptor)
        weakref.finalize(self, _remove, self.path, os.getpid())

    def lines(self) -> list[str]:
        return Path(self.path).read_text("ascii").splitlines()


def format_for(proof: str | PathLike[str], wanted: str | None) -> str:
    """The format to write to `proof`. Refuses a file that a proof should not replace."""
    path = Path(proof)
    ending = path.suffix.lower()
    if ending in _COMPRESSED:
        raise ValueError(f"{path}: a proof is not compressed here; leave out {ending}")
    if path.is_file():
        with path.open("rb") as file:
            opening = file.read(256)
        if opening and (ending in _FORMULAS or _OPENING_OF_A_FORMULA.match(opening)):
            raise FileExistsError(f"{path} holds a formula, which the proof would replace")
    return wanted or _FORMAT_OF_ENDING.get(ending, "binary")
