"""Limits on what a file's header may claim, checked before anything is allocated."""

import gzip
import re
from pathlib import Path

import nibabel as nib
from nibabel.gifti.parse_gifti_fast import GiftiImageParser

from sulcflow.errors import InputError
from sulcflow.io.suffixes import external_files

MAX_VERTICES = 5_000_000
MAX_VOXELS = 512**3 * 4
_MAX_GIFTI_BYTES = 1_000_000_000


def require_within(path: Path, count: int, limit: int, what: str) -> None:
    if not 0 <= count <= limit:
        raise InputError(
            f"{path}: its header claims {count:,} {what}, and the limit is {limit:,}. "
            "Copy the file again if it is damaged, or lower its resolution."
        )


def is_gifti(path: Path) -> bool:
    with path.open("rb") as stream:
        return stream.read(64).removeprefix(b"\xef\xbb\xbf").lstrip().startswith((b"<", b"\x1f\x8b"))


def load_gifti(path: Path) -> nib.GiftiImage:
    """A plain or gzipped GIFTI file, whatever its name."""
    with path.open("rb") as stream:
        is_zipped = stream.read(2) == b"\x1f\x8b"
    with (gzip.open if is_zipped else open)(path, "rb") as stream:
        text = stream.read(_MAX_GIFTI_BYTES + 1)
    require_within(path, len(text), _MAX_GIFTI_BYTES, "bytes")
    for header in re.findall(rb"<DataArray\b[^>]*>", text):
        sizes = [int(size) for size in re.findall(rb"Dim\d\s*=\s*[\"'](\d+)", header)]
        is_faces = b"TRIANGLE" in header
        require_within(path, max(sizes, default=0), MAX_VERTICES * (1 + is_faces), "faces" if is_faces else "vertices")
    if external_files(path):  # they are found beside the file, so its name is needed
        parser = GiftiImageParser(mmap=False)
        parser.parse(fname=str(path))
        return parser.img
    return nib.GiftiImage.from_bytes(text)
