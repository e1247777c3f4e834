"""A hemisphere's tables. ``sulcflow.measures`` defines each number, and this file says when one is withheld."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from sulcflow.arrays import NO_LABEL, Floats, Mask, mask_of
from sulcflow.gyri import Parcellation
from sulcflow.inputs.atlas_entries import atlas_name
from sulcflow.io.fsaverage import CarriedAtlas
from sulcflow.io.protocol import read_brainvisa_nomenclature, read_merged_sulci, read_nomenclature
from sulcflow.io.volumes import Grid
from sulcflow.measures import definitions, paracingulate
from sulcflow.measures.misfit import AFFECTED_SHARE
from sulcflow.measures.regions import measure_atlas, measure_gyri, measure_hemisphere, measure_labeling
from sulcflow.measures.rows import POOR_FIT_NOTE, Missing, Row, finish_row, withhold
from sulcflow.measures.sheets import NamedSheet
from sulcflow.measures.sulci import (
    anatomy_of_sulci,
    gaps_over_walls,
    measure_sulci,
    merged_row,
    sulci_of_pits,
    sulcus_row,
)
from sulcflow.measures.sulcus_anatomy import SulcusAnatomy
from sulcflow.measures.width import Gaps
from sulcflow.pipeline.aligned import aligned_floor, aligned_profile_rows
from sulcflow.pipeline.analysis import Analysis
from sulcflow.pipeline.quality import quality_row
from sulcflow.sulci.nomenclature import Name
from sulcflow.sulci.tracing import Sulcus

FAILED_NOTE = "the cortex here is unlike that of any sound brain"
OTHER_SIDE_NOTE = "absent, since only the other hemisphere can have it"


@dataclass(frozen=True, eq=False)
class Table:
    """A missing value is NaN or None in its rows."""

    name: str
    rows: list[Row]
    columns: dict[str, Any]  # their definitions


@dataclass(frozen=True, eq=False)
class Morphometry(Table):
    """A table with a row for each sulcus, region or gyrus, or one for the whole hemisphere."""

    extents: list[Mask | None]  # the vertices of each row; None for a row without numbers

    @property
    def withheld(self) -> list[str]:
        """The rows whose cortex has failed."""
        return [row["name"] for row in self.rows if FAILED_NOTE in row["notes"]]


class Tables:
    """Each table of an analysis is computed when it is first asked for, and then kept."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis

    @cached_property
    def hemisphere(self) -> Morphometry:
        values = measure_hemisphere(self.analysis.anatomy)
        sulcus = self._paracingulate()
        for column, measure in definitions.PARACINGULATE.items():
            values[column] = sulcus if isinstance(sulcus, Missing) else measure.function(sulcus)
        for name, measures in definitions.LANDMARKS_BY_SULCUS.items():
            floor = self._floor(name)
            for column, measure in measures.items():
                values[column] = floor if isinstance(floor, Missing) else measure.function(floor)
        row = {column: values[column] for column in ("name", *definitions.TABLES["hemisphere"])}
        columns: dict[str, Any] = dict(definitions.TABLES["hemisphere"])
        if self.analysis.inputs.etiv_mm3 is not None:
            row["etiv_mm3"] = self.analysis.inputs.etiv_mm3
            columns |= definitions.ETIV
        return self._finished("hemisphere", [row], [self.analysis.cortex], is_modelled=False, columns=columns)

    @cached_property
    def _gaps(self) -> Gaps | None:
        analysis = self.analysis
        return gaps_over_walls(analysis.anatomy, [*analysis.sulci, *analysis.planned_brainvisa_sulci])

    @cached_property
    def _sulci_and_profiles(self) -> tuple[list[Row], list[Row]]:
        analysis = self.analysis
        return measure_sulci(analysis.anatomy, analysis.sulci, read_nomenclature(), analysis.pose, self._gaps)

    @cached_property
    def sulci(self) -> Morphometry:
        rows, _ = self._sulci_and_profiles
        return self._of_nomenclature("sulci", rows, self.analysis.sulci)

    @cached_property
    def _brainvisa_sulci(self) -> dict[str, SulcusAnatomy]:
        analysis = self.analysis
        sulci = analysis.planned_brainvisa_sulci
        gathered = anatomy_of_sulci(analysis.anatomy, sulci, read_brainvisa_nomenclature(), analysis.pose, self._gaps)
        return {sulcus.traced.name: sulcus for sulcus in gathered}

    @cached_property
    def brainvisa(self) -> Morphometry:
        sulci = self._brainvisa_sulci.values()
        side = self.analysis.registration.side
        rows = [_with_note_on_side(sulcus_row(sulcus), sulcus.entry, side) for sulcus in sulci]
        return self._of_nomenclature("brainvisa", rows, self.analysis.planned_brainvisa_sulci)

    @property
    def may_have_merged(self) -> bool:
        """A user's atlas may be called ``merged``, and then keeps that name. This computes nothing."""
        analysis = self.analysis
        is_displaced = "merged" in (atlas_name(entry).lower() for entry in analysis.inputs.sources.atlases)
        is_displaced |= analysis.is_known("atlases") and "merged" in (atlas.name.lower() for atlas in analysis.atlases)
        return not is_displaced

    @cached_property
    def merged(self) -> Morphometry:
        """A merged sulcus is withheld with any of its parts, since a sum without that part would be too small."""
        withheld = set(self.brainvisa.withheld)
        rows = []
        extents = []
        for name, names_of_parts in read_merged_sulci().items():
            parts = [self._brainvisa_sulci[part] for part in names_of_parts]
            row = merged_row(name, parts)
            rows.append(row if withheld.isdisjoint(names_of_parts) else withhold(row, FAILED_NOTE))
            extents.append(np.any([part.on_banks for part in parts], axis=0))
        return self._of_named_sulci("merged", rows, extents)

    @cached_property
    def own_sulci(self) -> dict[str, Morphometry]:
        return {name: self._of_own_sulci(name, sulci) for name, sulci in self.analysis.own_sulci.items()}

    @property
    def has_aligned_profile(self) -> bool:
        return self.analysis.plan.sulci and self.analysis.plan.fsaverage

    @cached_property
    def aligned_profile(self) -> Table:
        rows = aligned_profile_rows(self.analysis, self._gaps, self.sulci.withheld)
        return Table("aligned_profile", rows, definitions.ALIGNED_PROFILE)

    @cached_property
    def profile(self) -> Table:
        """A sulcus whose measures are withheld has no profile either."""
        withheld = self.sulci.withheld
        blank = {column: np.nan for column in definitions.PROFILE if column != "position"}
        points = [point | blank if point["name"] in withheld else point for point in self._sulci_and_profiles[1]]
        return Table("profile", points, definitions.PROFILE)

    @cached_property
    def scn(self) -> Morphometry:
        labeling = self.analysis.labeling
        regions = [labeling.labels == label for label in range(1, len(labeling.regions))]
        return self._finished("scn", measure_labeling(self.analysis.anatomy, labeling), regions)

    @cached_property
    def _gyri_and_lobes(self) -> tuple[list[Row], list[Row]]:
        return measure_gyri(self.analysis.anatomy, self.analysis.gyri, self._ribbon_volumes())

    @cached_property
    def gyri(self) -> Morphometry:
        return self._of_parcellation("gyri", self._gyri_and_lobes[0], self.analysis.gyri)

    @cached_property
    def lobes(self) -> Morphometry:
        """It has no rows if the table of gyri names no lobes."""
        return self._of_parcellation("lobes", self._gyri_and_lobes[1], self.analysis.gyri.merged_into_lobes())

    @cached_property
    def atlases(self) -> dict[str, Morphometry]:
        return {atlas.name: self._of_atlas(atlas) for atlas in self.analysis.atlases}

    @cached_property
    def pits(self) -> Table:
        mesh = self.analysis.mesh
        anatomy = self.analysis.anatomy
        sulci = self.analysis.planned_sulci
        basin_areas = np.bincount(anatomy.pits.basins, mesh.surface.vertex_areas)
        in_sulcus = sulci_of_pits(anatomy, sulci)
        rows = []
        for index, vertex in enumerate(anatomy.pits.vertices):
            x, y, z = mesh.flip(mesh.surface.vertices[vertex])
            row = {"name": pit_name(index), "vertex": mesh.to_input[vertex], "x": x, "y": y, "z": z}
            row["depth_mm"] = anatomy.depth[vertex]
            row["basin_area_mm2"] = basin_areas[index + 1]
            row["sulcus"] = None if in_sulcus[index] == NO_LABEL else sulci[in_sulcus[index]].name
            rows.append(row)
        return Table("pits", rows, definitions.PITS)

    @cached_property
    def qc(self) -> Table:
        return Table("qc", [finish_row(quality_row(self.analysis))], definitions.QUALITY)

    def morphometry(self) -> list[Morphometry]:
        """Those of the plan."""
        plan = self.analysis.plan
        tables = [self.hemisphere]
        if plan.sulci:
            tables.append(self.sulci)
        if self.analysis.planned_brainvisa_sulci:
            tables.append(self.brainvisa)
        if self.analysis.planned_brainvisa_sulci and self.may_have_merged:
            tables.append(self.merged)
        if plan.scn:
            tables.append(self.scn)
        if plan.gyri:
            tables.append(self.gyri)
        if plan.gyri and self.lobes.rows:
            tables.append(self.lobes)
        return [*tables, *self.atlases.values(), *self.own_sulci.values()]

    def _of_nomenclature(self, name: str, rows: list[Row], sulci: list[Sulcus]) -> Morphometry:
        """With the measures of the sheets, if those have these names."""
        columns = definitions.SULCI
        if self.analysis.plan.sheets and sulci is self.analysis.sheet_sulci:
            rows = [row | self._of_sheet(number, row) for number, row in enumerate(rows, 1)]
            columns = columns | definitions.SHEETS
        return self._of_named_sulci(name, rows, list(map(self._banks, sulci)), columns)

    def _of_sheet(self, number: int, row: Row) -> Row:
        """A sulcus that has no measures has none from its sheet either, for the same reason."""
        if not _has_numbers(row):
            return dict.fromkeys(definitions.SHEETS, row["length_mm"])
        sheet = NamedSheet(self.analysis.sheets.sheets, self.analysis.sheet_names == number)
        if not sheet.members.any():
            return dict.fromkeys(definitions.SHEETS, Missing("it has no sheet of its own"))
        return {column: measure.function(sheet) for column, measure in definitions.SHEETS.items()}

    def _of_named_sulci(
        self, name: str, rows: list[Row], extents: list[Mask], columns: dict[str, Any] | None = None
    ) -> Morphometry:
        """Only scans that were named together get the column that says so."""
        table = self._finished(name, rows, extents, columns=columns)
        scans = ", ".join(sorted(self.analysis.inputs.sources.named_together))
        if not scans:
            return table
        rows = [{column: row[column] for column in row if column != "notes"} for row in table.rows]
        rows = [
            row | {"named_together": scans, "notes": old["notes"]} for row, old in zip(rows, table.rows, strict=True)
        ]
        return replace(table, rows=rows, columns=table.columns | definitions.NAMED_TOGETHER)

    def _of_own_sulci(self, name: str, sulci: list[Sulcus]) -> Morphometry:
        """Each is gathered by itself, since two may share their banks and pits."""
        anatomy = self.analysis.anatomy
        gaps = gaps_over_walls(anatomy, sulci)
        rows = [sulcus_row(*anatomy_of_sulci(anatomy, [sulcus], gaps=gaps)) for sulcus in sulci]
        rows = [row | {"confidence": Missing("drawn by the user")} if row["present"] == 1 else row for row in rows]
        return self._finished(name, rows, list(map(self._banks, sulci)), is_modelled=False, columns=definitions.SULCI)

    def _banks(self, sulcus: Sulcus) -> Mask:
        return mask_of(sulcus.banks, self.analysis.surface.n_vertices)

    @property
    def _has_sulci(self) -> bool:
        analysis = self.analysis
        # A notebook plans all workflows, and must still give the hemisphere's table of a mesh that is no sphere.
        return analysis.plan.sulci and (analysis.is_known("sulci") or analysis.can_be_described)

    def _floor(self, name: str) -> Floats | Missing:
        """The aligned depth of a sulcus that has landmarks, if that is trusted."""
        analysis = self.analysis
        sulci = analysis.sulci if self._has_sulci and self.has_aligned_profile else []
        sulcus = next((sulcus for sulcus in sulci if sulcus.name == name), None)
        if sulcus is None:
            return Missing("the sulcus was not named")
        if analysis.fits_badly:
            return Missing(POOR_FIT_NOTE)
        if self._has_failed(self._banks(sulcus)):
            return Missing(FAILED_NOTE)
        return aligned_floor(analysis, sulcus)

    def _paracingulate(self) -> Row | Missing:
        """Its row among the sulci, as far as that is trusted."""
        analysis = self.analysis
        if not self._has_sulci:
            return Missing("the sulci were not named")
        names = [sulcus.name for sulcus in analysis.sulci]
        if not analysis.brainvisa_sulci or paracingulate.NAME not in names:
            return Missing("the sulci were not named as folds")
        if analysis.fits_badly:
            return Missing(POOR_FIT_NOTE)
        index = names.index(paracingulate.NAME)
        rows, _ = self._sulci_and_profiles
        return self._as_far_as_trusted(rows[index], self._banks(analysis.sulci[index]))

    def _of_parcellation(self, name: str, rows: list[Row], parts: Parcellation) -> Morphometry:
        extents = [parts.labels == label for label in range(1, len(rows) + 1)]
        return self._finished(name, rows, extents, is_modelled=self.analysis.users_lines is None)

    def _of_atlas(self, atlas: CarriedAtlas) -> Morphometry:
        rows = measure_atlas(self.analysis.anatomy, atlas.labels, atlas.names, atlas.listed.tolist())
        extents = [atlas.labels == label for label in atlas.listed]
        return self._finished(atlas.name, rows, extents, columns=definitions.REGIONS)

    def _ribbon_volumes(self) -> Floats | None:
        """In mm³, by the label of the gyrus."""
        volume = self.analysis.gyri_in_ribbon
        if volume is None:
            return None
        voxel_mm3 = Grid(volume.labels.shape, volume.affine).spacing.prod()
        return np.bincount(volume.labels[volume.labels > 0]) * voxel_mm3

    def _finished(
        self,
        name: str,
        rows: list[Row],
        extents: list[Mask],
        *,
        is_modelled: bool = True,
        columns: dict[str, Any] | None = None,
    ) -> Morphometry:
        """A table ``is_modelled`` if it rests on a registration, which a misshapen hemisphere leads astray."""
        if is_modelled:
            rows = list(map(self._as_far_as_trusted, rows, extents))
        measured = [extent if _has_numbers(row) else None for row, extent in zip(rows, extents, strict=True)]
        columns = columns or definitions.TABLES[name]
        table = Morphometry(name, list(map(finish_row, rows)), columns, measured)
        if table.withheld:
            names = ", ".join(table.withheld)
            self.analysis.warn(f"In the table {name}, {names} are n/a: {FAILED_NOTE}. Check the surface.")
        return table

    def _as_far_as_trusted(self, row: Row, extent: Mask) -> Row:
        """A poor fit keeps its numbers under a note, since the group level can be asked to use them."""
        if self.analysis.fits_badly:
            return row | {"notes": POOR_FIT_NOTE}
        return withhold(row, FAILED_NOTE) if self._has_failed(extent) else row

    def _has_failed(self, extent: Mask) -> bool:
        return bool(extent.any() and self.analysis.failed_cortex[extent].mean() > AFFECTED_SHARE)


def pit_name(index: int) -> str:
    return f"pit_{index + 1}"


def _with_note_on_side(row: Row, entry: Name | None, side: str) -> Row:
    if entry is None or side in entry.sides:
        return row
    return withhold(row, OTHER_SIDE_NOTE)  # a `present` of 0 would lower a prevalence that is pooled over both sides


def _has_numbers(row: Row) -> bool:
    """The first measure of each table is a size, which everything that was found has."""
    size = next(value for column, value in row.items() if column != "name")
    return not isinstance(size, Missing)
