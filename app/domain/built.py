"""Telling a plant that stands already from one that is only planned."""

import re
from functools import lru_cache

from app.domain.categories import category_key
from app.domain.project import Project

BUILT_STATUSES = {
    category_key(status)
    for status in (
        *("built", "commissioned", "completed", "in operation", "in service", "operating"),
        *("operational", "drift", "i drift", "satt i drift"),
    )
}
SURELY_BUILT_AFTER_YEARS = 20
"""From the start of construction."""
_FIRST_POWER = re.compile(
    "eldstekraftproduserende|(?<!de)commission(ed|ing)|idrifts|yearonline|operatingyear|inbetriebnahme"
)
"""In the name of an attribute that holds when a register's plant first ran."""
_YEAR = re.compile(r"\b(18|19|20)\d\d\b")


def is_built(project: Project, past_year: int) -> bool:
    """By its date, status or actual cost. `past_year` is the latest that is known to be over."""
    if year := _first_year_of_power(project):
        return year <= past_year
    start = project.construction_start
    started = project.construction_year or (start.year if start else past_year)
    return bool(
        (project.actual_cost and project.actual_cost.amount)
        or (project.status and category_key(project.status) in BUILT_STATUSES)
        or started + SURELY_BUILT_AFTER_YEARS < past_year
    )


def _first_year_of_power(project: Project) -> int | None:
    if project.commissioned_on:
        return project.commissioned_on.year
    for name, value in project.attributes.items():
        if _tells_first_power(name) and (year := _YEAR.search(str(value))):
            return int(year[0])
    return None


@lru_cache(maxsize=1024)
def _tells_first_power(name: str) -> bool:
    return bool(_FIRST_POWER.search(category_key(name)))
