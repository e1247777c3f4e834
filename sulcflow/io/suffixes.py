"""What the ending of a file's name says about it."""

from collections.abc import Iterable
from pathlib import Path

VOLUME_ENDINGS = (".nii", ".nii.gz", ".mgz", ".mgh")


def names_tables(paths: Iterable[Path]) -> list[Path]:
    """The BIDS lookup tables that lie beside those of the files that are volumes."""
    volumes = (path for path in paths if path.name.endswith(VOLUME_ENDINGS))
    return list(
        filter(
            Path.exists, (path.with_name(path.name.removesuffix(".gz").rsplit(".", 1)[0] + ".tsv") for path in volumes)
        )
    )
