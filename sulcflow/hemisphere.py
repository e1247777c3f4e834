"""The trained methods for a notebook: a surface in, labels and sulci out, and no files in between."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sulcflow.arrays import Floats
from sulcflow.io.models import Model
from sulcflow.mesh import FastMarching, Surface
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.scn.labeling import Labeling, label_mesh, region_probabilities
from sulcflow.space.description import describe
from sulcflow.space.registration import Correspondence, align
from sulcflow.sulci.candidates import SampleSpace
from sulcflow.sulci.detection import sample_spaces
from sulcflow.sulci.scene import Scene, build_scene
from sulcflow.sulci.tracing import Sulcus, detect_sulci


@dataclass(frozen=True, eq=False)
class Registered:
    """A hemisphere in a model's common space. Check ``fits_well`` before you trust what it gives."""

    link: Correspondence
    model: Model
    estimate: Floats | None = None  # the regions' probabilities, if they are known already

    @property
    def side(self) -> str:
        """L or R, as the shape shows."""
        return self.link.alignment.hemisphere

    @property
    def fits_well(self) -> bool:
        return self.link.alignment.fits_well

    def label(self, *, labeling: str = DEFAULTS.labeling) -> Labeling:
        """The region of each vertex, as an index into ``regions``, with a confidence for each region."""
        chosen = self.probabilities if labeling == DEFAULTS.labeling else self._estimate(labeling)
        return label_mesh(self.link, self.solver, chosen, self.probabilities, self.model.labeling.regions)

    def sulci(self, *, detection: str = DEFAULTS.detection) -> list[Sulcus]:
        """The model's sulci, in the order of its protocol."""
        joint = Parameters(detection=detection).detection == "joint"
        return detect_sulci(
            self.link, self.solver, self.scene, self.spaces, self.model.sulci, self.model.protocol, joint=joint
        )

    @cached_property
    def solver(self) -> FastMarching:
        return FastMarching(self.link.surface)

    @cached_property
    def probabilities(self) -> Floats:
        return self._estimate(DEFAULTS.labeling) if self.estimate is None else self.estimate

    @cached_property
    def scene(self) -> Scene:
        return build_scene(self.link.alignment, self.probabilities, self.model.labeling.regions, self.model.protocol)

    @cached_property
    def spaces(self) -> list[SampleSpace]:
        return sample_spaces(self.scene, self.model.sulci.locations, self.model.sulci.starts, self.model.sulci.ends)

    def _estimate(self, variant: str) -> Floats:
        # Rounded as the workflows store them, so that both ways give the same result.
        return region_probabilities(self.link.alignment, self.model.labeling, variant).astype(np.float16).astype(float)


def register(surface: Surface, *, model: Model | None = None) -> Registered:
    """Bring a closed genus-0 white surface into the common space of a model, by default the shipped one."""
    model, description = model or Model(), describe(surface)
    return Registered(Correspondence(surface, description.sphere, align(description, model.template)), model)
