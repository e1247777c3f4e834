"""Every method parameter, stated once. Flags, the config file and the interfaces' inputs are made from here."""

import math
from dataclasses import dataclass, field, fields
from numbers import Real
from typing import Any

from sulcflow.errors import InputError

WORKFLOWS = ("skeleton", "sulci", "scn", "gyri", "medial")
DEFAULT_WORKFLOWS = WORKFLOWS[:4]
SURFACE_METHODS = (*DEFAULT_WORKFLOWS, "sheets")  # those whose parameters bear on the results of a hemisphere
CURVE_DETECTIONS = ("paper", "published")  # they choose a curve for each sulcus of a protocol, and name no folds
# Each paper's own steps and settings. docs/papers.md says where each value comes from.
PUBLISHED_VALUES: dict[str, Any] = {
    "feature": "curvature",
    "curvature_method": "levelset",
    "smoothness_mm": 3.0,
    "flux_percentile": 25.0,
    "guidance": 0.0,
    "min_branch_mm": 15.0,
    "labeling": "published",
    "detection": "published",
    "gyral_seeds": "published",
    "gyral_limits": "sheets",
    "projection": "tangent",
    "tau_noise_mm": 5.0,
    "tau_edge_mm": 4.0,
    "max_importance_mm": 1000.0,  # beyond any path on a brain, since the paper has no cap
}


def _number(default: float, method: str, text: str, low: float = 0, high: float = math.inf) -> Any:
    return field(default=default, metadata={"method": method, "help": text, "range": (low, high)})


def _choice(method: str, text: str, *choices: str) -> Any:
    return field(default=choices[0], metadata={"method": method, "help": text, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The settings of all methods. Each is also a flag: ``min_branch_mm`` is ``--min-branch-mm``.

    Examples
    --------
    >>> Parameters(min_branch_mm=20).labeling
    'learned'
    >>> Parameters.as_published().min_branch_mm
    15.0
    """

    feature: str = _choice("skeleton", "what tells sulci from gyri", "curvature", "depth", "blend")
    curvature_method: str = _choice(
        "skeleton", "curvature from the mesh, or from a distance volume", "mesh", "levelset"
    )
    curvature_scale_mm: float = _number(1.5, "skeleton", "standard deviation of the curvature's smoothing", 0.1, 20)
    smoothness_mm: float = _number(1.0, "skeleton", "lambda: the cost of a mm of border between sulci and gyri")
    flux_percentile: float = _number(50.0, "skeleton", "end points with a flux above this percentile go", 0, 100)
    guidance: float = _number(0.8, "skeleton", "curvature's share in the thinning order; 0 is the paper's", 0, 1)
    min_branch_mm: float = _number(12.0, "skeleton", "S0: branches that weigh less are pruned")
    medial_wall: str = _choice("skeleton", "leave the medial wall out, or treat it as cortex", "exclude", "include")

    labeling: str = _choice(
        "scn", "the labelling variant", "learned", "refined", "fusion", "vote", "network", "paper", "published"
    )

    detection: str = _choice(
        "sulci",
        "name the pieces of fundus together, alone, or together with boosted evidence; or choose among curves, "
        "with the labelling's help or as published",
        "joint",
        "independent",
        "boosted",
        "paper",
        "published",
    )

    gyral_seeds: str = _choice(
        "gyri", "let the regions guide the ends that have no fold, or use the sulci alone", "guided", "published"
    )
    gyral_limits: str = _choice(
        "gyri", "what bounds the gyri: the main lines, or the projected bottoms of the named sheets", "lines", "sheets"
    )
    projection: str = _choice("gyri", "how bottom voxels find their vertex", "tangent", "curvature", "depth")
    curvature_weight_mm2: float = _number(10.0, "gyri", "alpha of the projection by curvature")
    depth_weight: float = _number(0.5, "gyri", "alpha of the projection by depth", 0, 1)

    tau_mm: float = _number(10.0, "medial", "the importance below which the skeleton is pruned", 0.1)
    tau_noise_mm: float = _number(5.0, "medial", "the classifier's noise level", 0.1)
    tau_edge_mm: float = _number(7.0, "medial", "the classifier's least ridge width")
    max_importance_mm: float = _number(30.0, "medial", "the cap on importance; time grows with its square", 1)

    sheet_tau_mm: float = _number(7.0, "sheets", "the importance below which the named sheets are pruned", 0.1, 100)

    def __post_init__(self) -> None:
        for spec in fields(self):
            value = getattr(self, spec.name)
            if "choices" in spec.metadata:
                if value not in spec.metadata["choices"]:
                    raise InputError(f"{spec.name} is {value!r}. Choose from {', '.join(spec.metadata['choices'])}.")
                continue
            low, high = spec.metadata["range"]
            if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= min(high, 1e300):
                raise InputError(f"{spec.name} is {value!r}. Give a number from {low} to {high}.")
            object.__setattr__(self, spec.name, float(value))
        if max(self.tau_mm, self.tau_noise_mm + self.tau_edge_mm) > self.max_importance_mm:
            raise InputError("tau_mm, or tau_noise_mm plus tau_edge_mm, exceeds the cap. Raise max_importance_mm.")

    @classmethod
    def as_published(cls, **changes: Any) -> "Parameters":
        """Every method by its paper's own steps and settings, apart from any changes that you give by name."""
        return cls(**PUBLISHED_VALUES | changes)

    def of(self, *methods: str) -> dict[str, float | str]:
        """The values that belong to some methods."""
        return {spec.name: getattr(self, spec.name) for spec in fields(self) if spec.metadata["method"] in methods}


DEFAULTS = Parameters()
