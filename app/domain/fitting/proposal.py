"""Terms to try, from the fields that a portfolio has filled."""

from collections import Counter
from collections.abc import Collection
from typing import Any

from app.domain.categories import category_key
from app.domain.errors import listing
from app.domain.fitting.sample import Sample
from app.domain.notes import Notes
from app.domain.variable_names import attribute_names, variable_of

# In the order that they are worth a place, where the rows are too few for all of them.
SIZES = (
    *("capacity_mw", "gross_head_m", "annual_production_gwh", "design_discharge_m3s"),
    *("waterway_length_m", "tunnel_length_m", "penstock_diameter_m", "dam_height_m"),
    *("transmission_line_km", "design_head_m", "dam_length_m", "channel_length_m"),
    *("shaft_length_m", "catchment_km2", "flood_100y_m3s", "mean_discharge_m3s"),
)
AS_THEY_ARE = ("construction_year", "construction_time_years")
CATEGORIES = ("technology", "country", "region", "owner_type", "turbine_type", "penstock_type")
LEAST_SHARE_KEPT = 0.85
ROWS_FOR_A_COLUMN = 5
MOST_LEVELS = 8
LEAST_IN_A_LEVEL = 4
MOST_TERMS = 15


def propose(sample: Sample, barred: Collection[str], notes: Notes) -> list[str]:
    """Each term keeps most of the rows complete, and together they leave rows to spare."""
    attributes = list(map(variable_of, attribute_names([row.project for row in sample.rows])))
    complete, terms, columns, numeric = sample.rows, list[str](), 0, []
    for name in (*SIZES[:8], *AS_THEY_ARE, *SIZES[8:], *CATEGORIES, *attributes):
        having = [row for row in complete if row.variables.values.get(name) is not None]
        values = [row.variables.values[name] for row in having]
        if name in barred or not values or len(having) < LEAST_SHARE_KEPT * len(sample.rows):
            continue
        if name in attributes and not all(isinstance(value, str | bool) for value in values):
            numeric.append(name)
            continue
        term, width = _term(name, values)
        room = len(having) / ROWS_FOR_A_COLUMN - columns if terms else width
        if 0 < width <= room and len(terms) < MOST_TERMS:
            terms.append(term)
            complete, columns = having, columns + width
    unused = (
        f" Numeric attributes may be parts of the cost, so not {listing(numeric)}."
        if numeric
        else ""
    )
    notes.assume("terms", ", ".join(terms), f"Proposed from the fields that are filled.{unused}")
    return terms


def _term(name: str, values: list[Any]) -> tuple[str, int]:
    """The term for a variable, and its number of columns: none if it would teach nothing."""
    if name in SIZES or name in AS_THEY_ARE:
        unusual = len(values) - Counter(values).most_common(1)[0][1]
        transform = "log" if min(values) > 0 else "sqrt"
        return name if name in AS_THEY_ARE else f"{transform}({name})", int(
            unusual >= LEAST_IN_A_LEVEL
        )
    counts = Counter(category_key(str(value)) for value in values)
    usable = len(counts) <= MOST_LEVELS and min(counts.values()) >= LEAST_IN_A_LEVEL
    return name, (len(counts) - 1) * usable
