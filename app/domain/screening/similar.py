"""The built projects that are most like a given one in size."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.domain.analysis.costs import Pricer
from app.domain.errors import Failure, InvalidInput, listing
from app.domain.finance.basis import Candidate
from app.domain.notes import Notes
from app.domain.project import Project
from app.domain.schema import Floats
from app.domain.screening.report import SimilarProject
from app.domain.variables import Variables

SIZES = (
    "capacity_mw",
    "annual_production_gwh",
    "gross_head_m",
    "design_discharge_m3s",
    "waterway_length_m",
)
UNKNOWN_DIFFERENCE = 0.7
"""A size that the built project does not give counts as differing by a factor of two."""
REMEMBERED = 20_000

Pattern = tuple[str, tuple[bool, ...]]
"""A technology, and which sizes are known."""
Groups = dict[Pattern, list[int]]
NotIndexed = dict[int, tuple[str | None, Failure]]
"""By position: a built project's label, and why its cost has no value in the money wanted."""


def _by_pattern(plants: Iterable[tuple[Project, Variables]]) -> tuple[Floats, Groups, list[object]]:
    """The logarithms of the sizes, the positions of each pattern, and what identifies each."""
    groups: Groups = defaultdict(list)
    sizes, identities = [], list[object]()
    for position, (project, variables) in enumerate(plants):
        sizes.append(own := [variables.values[name] or None for name in SIZES])
        groups[project.technology or "hydro", tuple(map(bool, own))].append(position)
        identities.append(project.stored_id or id(project))
    return np.log(np.array(sizes, dtype=float)), groups, identities


def _shown(
    built: Sequence[Project], pricer: Pricer, not_indexed: NotIndexed, position: int
) -> partial[SimilarProject]:
    """A built project as it is listed, but for its distance."""
    project, indexed = built[position], None
    assert project.actual_cost is not None
    try:
        indexed = pricer.real(project, "actual_cost")
    except InvalidInput as error:
        not_indexed[position] = project.label, error.failure()
    return partial(
        SimilarProject,
        project.stored_id,
        project.label,
        project.portfolio,
        capacity_mw=project.capacity_mw,
        actual_cost=project.actual_cost,
        indexed_cost=indexed,
    )


class Neighbours:
    """Built projects, indexed by size.

    The distance is the root mean square of the differences in ln(size). Projects that know the same
    sizes share a tree, so the work grows with the number of projects, and not with its square.
    """

    def __init__(self, built: Sequence[Project], pricer: Pricer, count: int) -> None:
        """`count` are listed for each project, with their costs in the pricer's money."""
        self._count = count
        plants = ((project, Variables(project)) for project in (built if count else ()))
        self._sizes, self._groups, self._identities = _by_pattern(plants)
        self._trees: dict[tuple[Pattern, bytes], Any] = {}
        pricer.expect(cost for one in (built if count else ()) if (cost := one.actual_cost))
        self._not_indexed: NotIndexed = {}
        self._shown = lru_cache(maxsize=REMEMBERED)(
            partial(_shown, built, pricer, self._not_indexed)
        )

    def similar_to(self, candidates: Sequence[Candidate]) -> list[list[SimilarProject]]:
        found = self._nearest([(one.project, one.costing.variables) for one in candidates])
        return [[self._shown(n)(distance=distance) for distance, n in pairs] for pairs in found]

    def warn_of_not_indexed(self, notes: Notes) -> None:
        """Of those listed so far whose costs could not be brought to the pricer's money."""
        by_cause = defaultdict(list)
        for name, why in self._not_indexed.values():
            field = why.errors[0].field if why.errors else None
            by_cause[why.code, field].append((name or "an unnamed project", why.detail))
        for (_, field), failed in by_cause.items():
            names, details = zip(*failed, strict=True)
            notes.warn(
                "similar_cost_not_indexed",
                field,
                f"indexed_cost is null for {listing(names, 3)}, among the similar projects. "
                f"For {names[0]}: {details[0]}",
            )

    def _nearest(self, plants: list[tuple[Project, Variables]]) -> list[list[tuple[float, int]]]:
        """For each project, the distance and position of its nearest built ones, itself apart."""
        found: list[list[tuple[float, int]]] = [[] for _ in plants]
        if not (plants and self._groups):
            return found
        count = self._count
        own, asking, identities = _by_pattern(plants)
        for (technology, known), askers in asking.items():
            for pattern, members in self._groups.items():
                shared = np.logical_and(known, pattern[1])
                if technology != pattern[0] or not shared[:2].any():
                    continue
                ranks = list(range(1, min(count + 1, len(members)) + 1))
                gaps, hits = self._tree(pattern, shared).query(own[askers][:, shared], ranks)
                unknown = (sum(known) - shared.sum()) * UNKNOWN_DIFFERENCE**2
                distances = np.sqrt((gaps**2 + unknown) / sum(known))
                for asker, far, near in zip(askers, distances.tolist(), hits.tolist(), strict=True):
                    found[asker] += zip(far, map(members.__getitem__, near), strict=True)
        return [
            [pair for pair in sorted(pairs) if self._identities[pair[1]] != identity][:count]
            for identity, pairs in zip(identities, found, strict=True)
        ]

    def _tree(self, pattern: Pattern, shared: NDArray[np.bool_]) -> Any:
        from scipy.spatial import KDTree

        if (key := (pattern, shared.tobytes())) not in self._trees:
            self._trees[key] = KDTree(self._sizes[self._groups[pattern]][:, shared])
        return self._trees[key]
