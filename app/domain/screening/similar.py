"""The built projects that are most like a given one in size."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from app.domain.project import Project
from app.domain.schema import Floats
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

Pattern = tuple[str, tuple[bool, ...]]
"""A technology, and which sizes are known."""


def _by_pattern(projects: Sequence[Project]) -> tuple[Floats, dict[Pattern, list[int]]]:
    values = (Variables(project).values for project in projects)
    sizes = np.array([[one[name] or None for name in SIZES] for one in values], dtype=float)
    groups: dict[Pattern, list[int]] = defaultdict(list)
    for position, (project, known) in enumerate(
        zip(projects, (~np.isnan(sizes)).tolist(), strict=True)
    ):
        groups[project.technology or "hydro", tuple(known)].append(position)
    return np.log(sizes), groups


def nearest(
    projects: Sequence[Project], built: Sequence[Project], count: int
) -> list[list[tuple[float, int]]]:
    """For each project, the distance and position of its nearest built ones, itself apart.

    The distance is the root mean square of the differences in ln(size). Projects that know the same
    sizes share a tree, so the work grows with the number of projects, and not with its square.
    """
    found: list[list[tuple[float, int]]] = [[] for _ in projects]
    if not (projects and built and count):
        return found
    from scipy.spatial import KDTree

    (own, asking), (theirs, offered) = _by_pattern(projects), _by_pattern(built)
    for (technology, known), askers in asking.items():
        for (other_technology, other_known), members in offered.items():
            shared = np.logical_and(known, other_known)
            if technology != other_technology or not shared[:2].any():
                continue
            ranks = list(range(1, min(count + 1, len(members)) + 1))
            gaps, hits = KDTree(theirs[members][:, shared]).query(own[askers][:, shared], ranks)
            unknown = (sum(known) - shared.sum()) * UNKNOWN_DIFFERENCE**2
            distances, positions = (
                np.sqrt((gaps**2 + unknown) / sum(known)),
                np.array(members)[hits],
            )
            for asker, *pairs in zip(askers, distances.tolist(), positions.tolist(), strict=True):
                found[asker] += zip(*pairs, strict=True)
    return [
        [pair for pair in sorted(pairs) if not _same(project, built[pair[1]])][:count]
        for project, pairs in zip(projects, found, strict=True)
    ]


def _same(project: Project, other: Project) -> bool:
    return project is other or (
        project.stored_id is not None and project.stored_id == other.stored_id
    )
