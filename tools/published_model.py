"""Learn Shi et al. (2007) as published, for the shipped model:  python tools/published_model.py TRAINING_SET

TRAINING_SET is the folder that training_set.py lays out. `sulcflow train --as-published` does the same for a new model.
"""

import sys
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from sulcflow.inputs.hemisphere import Inputs, Sources
from sulcflow.io.archive import save_record
from sulcflow.io.manifest import SHIPPED_PUBLISHED
from sulcflow.io.models import Model
from sulcflow.io.vertex_data import read_annotation, renumber
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.training import Cohort, learn_as_published


def main(training_set: Path) -> None:
    model = Model()
    registrations = []
    all_labels = []
    people = []
    for annot in sorted(training_set.glob("*/label/?h.DKT31.annot")):
        scan = annot.parents[1]
        analysis = Analysis(Inputs(Sources(white=scan / f"surf/{annot.name[:2]}.white")), model=model)
        labels, names = read_annotation(annot, len(analysis.mesh.from_input))
        labels = renumber(labels[analysis.mesh.to_input], names, model.labeling.regions)
        registrations.append(analysis.registration)
        all_labels.append(analysis.resampler.labels_to_grid(labels))
        people.append(scan.name.partition("_")[0])
    cohort = Cohort(model.labeling.regions, np.array(all_labels), np.unique(people, return_inverse=True)[1])
    save_record(SHIPPED_PUBLISHED, learn_as_published(model.protocol, cohort, registrations, {}), compress=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(Path(sys.argv[1]))
