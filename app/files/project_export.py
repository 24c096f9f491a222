"""Projects and estimates as tables. A table of projects imports back unchanged."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from app.domain.costing.estimate import Batch, BatchItem, Estimate
from app.domain.project import MONEY_FIELDS, PARTS, Project
from app.files.export import Marked, Sheet, Value, assumptions_cell, warnings_cell
from app.files.tables.cell_parsers import FLAGS
from app.files.tables.columns import ATTRIBUTE_PREFIX

MONEY_PARTS = {"": "amount", "_currency": "currency", "_price_year": "price_year"}
FIELD_HEADERS = [
    name + suffix
    for name in Project.model_fields
    for suffix in (MONEY_PARTS if name in MONEY_FIELDS else [""])
]
ESTIMATE_HEADERS = (
    *("model", "model_version", "currency", "price_year", "median", "mean", "p10", "p90", "level"),
    *("prediction_lower", "prediction_upper", "confidence_lower", "confidence_upper"),
    *("cost_per_kw", "cost_per_kwh"),
)


def _attribute(value: Value) -> Value:
    if isinstance(value, str) and (
        re.fullmatch(r"'.*|[-+\d.,eE]+", value, re.S) or value.lower() in FLAGS
    ):
        return Marked(value)
    return value


def _project_row(project: Project) -> dict[str, Value]:
    row: dict[str, Value] = {}
    for name in Project.model_fields:
        if (value := getattr(project, name)) is None:
            continue
        if name == "attributes":
            row |= {ATTRIBUTE_PREFIX + key: _attribute(item) for key, item in value.items()}
        elif name in MONEY_FIELDS:
            row |= {name + suffix: getattr(value, part) for suffix, part in MONEY_PARTS.items()}
        elif name in PARTS:
            parts = [part.model_dump(exclude_none=True) for part in value]
            row[name] = json.dumps(parts, ensure_ascii=False)
        else:
            row[name] = value
    return row


def projects_sheet(projects: Iterable[Project]) -> Sheet:
    """With the columns that any of the projects fills."""
    held = projects if isinstance(projects, Sequence) else list(projects)
    given = (header for project in held for header in _project_row(project))
    filled = dict.fromkeys(chain(["name", "external_id"], given))
    attributes = [header for header in filled if header.startswith(ATTRIBUTE_PREFIX)]
    headers = [header for header in FIELD_HEADERS if header in filled] + attributes
    return Sheet.streamed("projects", headers, map(_project_row, held))


def estimate_cells(estimate: Estimate) -> dict[str, Value]:
    prediction, confidence = estimate.prediction_interval, estimate.confidence_interval
    derived: dict[str, Value] = {
        "model": estimate.model.name,
        "model_version": estimate.model.version,
        "level": prediction.level,
        "prediction_lower": prediction.lower,
        "prediction_upper": prediction.upper,
        "confidence_lower": confidence.lower,
        "confidence_upper": confidence.upper,
    }
    return {
        header: derived[header] if header in derived else getattr(estimate, header)
        for header in ESTIMATE_HEADERS
    }


def _result_row(item: BatchItem) -> dict[str, Value]:
    row: dict[str, Value] = {
        "project_id": item.project_id,
        "external_id": item.external_id,
        "name": item.name,
    }
    if estimate := item.estimate:
        row |= estimate_cells(estimate)
        row["warnings"] = warnings_cell(estimate.warnings)
        row["assumptions"] = assumptions_cell(estimate.assumptions)
    elif item.error:
        row |= {"error_code": item.error.code, "error": item.error.detail}
    return row


def estimates_sheet(batch: Batch | Iterator[BatchItem]) -> Sheet:
    notes = ["warnings", "assumptions", "error_code", "error"]
    headers = ["name", "external_id", *ESTIMATE_HEADERS, *notes, "project_id"]
    if isinstance(batch, Batch):
        return Sheet.of("estimates", headers, map(_result_row, batch.results))
    return Sheet.streamed("estimates", headers, map(_result_row, batch))
