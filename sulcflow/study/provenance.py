"""What made each output: sources, parameters, code and software; and the same as W3C PROV."""

import hashlib
import platform
from collections.abc import Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from sulcflow import __version__
from sulcflow.io.files import sha256
from sulcflow.io.manifest import BRAINVISA_ATLAS, DATA, FSAVERAGE
from sulcflow.io.suffixes import external_files

_PACKAGE = Path(__file__).parents[1]
_LIBRARIES = ("nibabel", "nipype", "numba", "numpy", "PyMaxflow", "scikit-image", "scipy")


@cache
def software_versions() -> dict[str, str]:
    return {"sulcflow": __version__, "python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


@cache
def code_digest() -> str:
    """Changes with any source file, shipped definition or library version. Nipype's cache would notice neither."""
    digest = hashlib.sha256(repr(software_versions()).encode())
    learned = [*DATA.glob("*.npz"), *FSAVERAGE.glob("*.npz"), BRAINVISA_ATLAS]
    for path in sorted([*_PACKAGE.rglob("*.py"), *DATA.glob("*.t[so]*"), *learned]):
        digest.update(path.read_bytes())
    return digest.hexdigest()


def describe_provenance(
    sources: Iterable[Path], parameters: dict[str, Any], model_digest: str | None
) -> dict[str, Any]:
    """Everything that a result depends on."""
    paths = list(sources)
    with_data = paths + [other for path in paths for other in external_files(path)]
    return {
        "SourceFiles": [{"Path": str(path), "SHA256": sha256(path)} for path in with_data],
        "Parameters": parameters,
        "ModelDigest": model_digest,
        "CodeDigest": code_digest(),
        "Software": software_versions(),
    }


def file_stamp(path: Path) -> list[int]:
    """Changes whenever the file is written, even by a copy that keeps its time."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def file_stamps(provenance: dict[str, Any]) -> dict[str, list[int]]:
    """They spare the group level reading every source again to see whether it has changed."""
    own = {source["Path"]: file_stamp(Path(source["Path"])) for source in provenance["SourceFiles"]}
    others = (Path(source["Path"]) for source in _of_other_scans(provenance))
    return own | {str(path): file_stamp(path) for path in others if path.is_file()}


def _of_other_scans(provenance: dict[str, Any]) -> list[dict[str, str]]:
    """The sources of the scans with which a result's sulci were named."""
    scans = provenance.get("Longitudinal", {}).get("OtherScans", {})
    return [source for sources in scans.values() for source in sources.values()]


def generated_files(document: dict[str, Any]) -> list[tuple[str, str]]:
    """The path and the checksum of each file that a PROV record lists as written."""
    entities = document.get("entity", {})
    made = (entities[relation["prov:entity"]] for relation in document.get("wasGeneratedBy", {}).values())
    return [(entity["prov:location"], entity["sulcflow:sha256"]) for entity in made]


def prov_document(command: str, started: str, ended: str, records: list[dict[str, Any]]) -> dict[str, Any]:
    """PROV-JSON for a run: one activity for each job's record, with the files that it used and made."""
    document: dict[str, Any] = {
        "prefix": {"sulcflow": "urn:sulcflow:"},
        "agent": {"sulcflow:software": {"prov:type": {"$": "prov:SoftwareAgent", "type": "prov:QUALIFIED_NAME"}}},
        "activity": {"sulcflow:run": {"prov:startTime": started, "prov:endTime": ended, "sulcflow:command": command}},
        "wasAssociatedWith": {"_:by": {"prov:activity": "sulcflow:run", "prov:agent": "sulcflow:software"}},
    }
    document["agent"]["sulcflow:software"] |= {
        f"sulcflow:{name}": number for name, number in software_versions().items()
    }

    def relate(kind: str, **ends: str) -> None:
        relations = document.setdefault(kind, {})
        relations[f"_:{kind}{len(relations)}"] = {f"prov:{role}": end for role, end in ends.items()}

    for record in records:
        job = f"sulcflow:job/{quote(record['Name'])}"
        provenance = record["Provenance"]
        settings = provenance["Parameters"] | {"model": provenance["ModelDigest"] or "none"}
        document["activity"][job] = {f"sulcflow:{name}": str(value) for name, value in settings.items()}
        relate("wasInformedBy", informed=job, informant="sulcflow:run")
        used = [*provenance["SourceFiles"], *_of_other_scans(provenance)]
        for kind, files in (("used", used), ("wasGeneratedBy", record["Outputs"])):
            for file in files:
                entity = f"sulcflow:{kind}/{quote(record['Name'])}/{quote(file['Path'])}"
                document.setdefault("entity", {})[entity] = {
                    "prov:location": file["Path"],
                    "sulcflow:sha256": file["SHA256"],
                }
                relate(kind, activity=job, entity=entity)
    return document
