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
_FORMULAS = {".aag", ".aig", ".cnf", ".dimacs", ".icnf", ".knf", ".opb", ".wcnf"}
# How DIMACS, WCNF, OPB and AIGER files start, and any text in UTF-16. No proof starts so.
_OPENING_OF_A_FORMULA = re.compile(
    rb"(\xef\xbb\xbf)?\s*(c|p\s+\w*[ck]nf|h\s|\*\s|a[ai]g \d+ \d)|\xff\xfe|\xfe\xff"
)
# The signatures of gzip, bzip2, xz, lzma, zstd, zip and tar. No proof from here is any of them.
_OPENING_OF_AN_ARCHIVE = re.compile(
    rb"\x1f\x8b|BZh|\xfd7zXZ|\x5d\x00\x00|\x28\xb5\x2f\xfd|PK\x03\x04|.{257}ustar", re.DOTALL
)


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
            opening = file.read(4096)
        if opening and (ending in _FORMULAS or _OPENING_OF_A_FORMULA.match(opening)):
            raise FileExistsError(f"{path} looks like a formula, which the proof would replace")
        if _OPENING_OF_AN_ARCHIVE.match(opening):
            raise FileExistsError(f"{path} holds an archive, which the proof would replace")
    return wanted or _FORMAT_OF_ENDING.get(ending, "binary")
