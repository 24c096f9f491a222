"""What is said of a portfolio as a whole, from counts that are taken as its projects pass."""

from collections import Counter
from collections.abc import Sequence

from app.domain.built import is_built
from app.domain.categories import category_key
from app.domain.costing.estimate import EstimateOptions
from app.domain.costing.predictor import Model
from app.domain.errors import listing
from app.domain.finance.appraisal.presets import PresetName
from app.domain.finance.basis import Basis, Candidate
from app.domain.notes import CommonNotes, Notes
from app.domain.options import NOT_USED
from app.domain.prices.exchanger import ONE_RATE
from app.domain.variables import Faults, report_impossible

LONGEST_CONSTRUCTION_YEARS = 100


def own_years(candidate: Candidate) -> float | None:
    years: float | None = candidate.costing.variables.values["construction_time_years"]
    return years and min(years, LONGEST_CONSTRUCTION_YEARS)


class Census:
    """It keeps no project, so a portfolio can be resolved a chunk at a time."""

    def __init__(self, committed_statuses: Sequence[str], past_year: int) -> None:
        """`past_year` is the latest that is known to be over: no result depends on today's date."""
        self._committed, self._past_year = set(map(category_key, committed_statuses)), past_year
        self._common = CommonNotes()
        self._models: dict[Model, None] = {}
        self._technologies: dict[str, None] = {}
        self._faults: list[Faults] = []
        self._built: list[str] = []
        self.construction_years: set[float | None] = set()

    def count(self, candidates: Sequence[Candidate]) -> None:
        for candidate in candidates:
            project, costing = candidate.project, candidate.costing
            self._common.add(costing.estimate)
            self._models[costing.model] = self._technologies[project.technology or "hydro"] = None
            self.construction_years.add(own_years(candidate))
            if costing.variables.impossible:
                self._faults.append(Faults(costing.variables.label, costing.variables.impossible))
            if (
                is_built(project, self._past_year)
                and category_key(project.status or "") not in self._committed
            ):
                self._built.append(project.label or "an unnamed project")

    def report(self, basis: Basis) -> None:
        for model in self._models:
            if model.is_partial:
                message = f"The cost is too low, as {model.ref.name} covers less than the whole. "
                basis.notes.warn("partial_cost", "model", message + model.artifact.covers)
        self._lift_notes(basis)
        self._warn_of_built(basis.notes)

    def _lift_notes(self, basis: Basis) -> None:
        """The estimates' notes, each kind once. An option that any estimate used counts as used."""
        common, notes = self._common.notes(), basis.notes
        said_apart = (NOT_USED, "impossible_production", ONE_RATE)
        common.warnings = [one for one in common.warnings if one.code not in said_apart]
        notes.add(common)
        report_impossible(self._faults, notes)
        kinds, everyone = self._common.warnings.items(), max(self._common.results, 1)
        idle = Counter({field: same.count for (code, field), same in kinds if code == NOT_USED})
        notes.use(*(name for name in EstimateOptions.model_fields if idle[name] < everyone))
        basis.levels.warn_of_shared_rates(notes)

    def _warn_of_built(self, notes: Notes) -> None:
        if built := self._built:
            count = self._common.results
            which = f"{len(built):,} of {count:,} projects" if count > 1 else "The project"
            notes.warn(
                "already_built",
                None,
                f"{which} ({listing(built, 3)}) {'are' if built[1:] else 'is'} already built, by "
                "date, status or actual cost. Any rank or decision is for building the same plant "
                "anew, and does not value the one that stands.",
            )

    def warn_of_other_technology(self, preset: PresetName | None, notes: Notes) -> None:
        for technology in self._technologies:
            if preset and not preset.startswith(technology):
                message = f"A {technology} project was given the running costs of {preset}."
                notes.warn("preset_differs", "preset", f"{message} Give preset, or the costs.")
