"""The workflow of the Voronoi parcellation."""

from collections.abc import Sequence
from pathlib import Path

from nipype import Workflow

from sulcflow.interfaces.export import ExportGyri
from sulcflow.interfaces.gyri import CollectSulci, LabelRibbon, ParcellateGyri
from sulcflow.io.manifest import DEFAULT_GYRI
from sulcflow.io.suffixes import names_tables
from sulcflow.parameters import DEFAULTS, Parameters
from sulcflow.workflows.building import into, new_workflow, node, ports, same


def init_gyral_parcellation_wf(
    *,
    parameters: Parameters = DEFAULTS,
    definitions: Path = DEFAULT_GYRI,
    sulci_from: Sequence[Path] = (),
    ribbon: Path | None = None,
    name: str = "gyral_parcellation_wf",
) -> Workflow:
    """Split the cortex into the gyri between pairs of sulci (Cachia et al. 2003).

    Inputs: ``mesh`` and ``cortex``; ``sulci``, unless ``sulci_from`` gives the user's own; ``side`` if there is a
    ribbon; and optionally ``alignment``.
    Outputs: ``gyri``, ``lines`` (the user's sulci on the mesh), ``ribbon_labels``, and the folder ``results``.
    """
    workflow = new_workflow(name)
    inputnode, outputnode = ports("mesh cortex sulci alignment side", "gyri lines ribbon_labels results")
    parcellate = node(ParcellateGyri, "parcellate_gyri", definitions=Path(definitions))
    export = node(ExportGyri, "export_gyri")
    connections = [
        (inputnode, parcellate, same("mesh cortex" if sulci_from else "mesh cortex sulci")),
        (inputnode, export, same("mesh alignment side")),
        *((parcellate, step, into("gyri")) for step in (export, outputnode)),
        (export, outputnode, same("results")),
    ]
    if sources := list(map(Path, sulci_from)):
        names = "/".join(path.name for path in sources)
        collect = node(
            CollectSulci,
            "collect_sulci",
            parameters,
            sources=sources,
            source_names=names,
            names_tables=names_tables(sources),
        )
        connections += [
            (inputnode, collect, same("mesh")),
            (collect, parcellate, into("sulci")),
            *((collect, step, into("lines")) for step in (export, outputnode)),
        ]
    if ribbon:
        extend = node(LabelRibbon, "label_ribbon", ribbon=Path(ribbon))
        connections += [
            (inputnode, extend, same("mesh side")),
            (parcellate, extend, into("gyri")),
            *((extend, step, into("ribbon_labels")) for step in (export, outputnode)),
        ]
    workflow.connect(connections)
    return workflow
