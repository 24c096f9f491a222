from datetime import datetime
from typing import Annotated, Any

from fastapi import Header, Path, Query, Response
from pydantic import Field, model_validator

from app.api.downloads import TABLE_RESPONSES, TableFormat, download
from app.api.load import heavy
from app.api.parameters import Identity, Once, PagingQuery, Upload, multipart
from app.api.routing import Reading, Writing, new_router
from app.domain.imports import ImportOptions, ImportReport
from app.domain.project import AttributeValue, Portfolio, Project, ProjectFilter, StoredProject
from app.domain.schema import (
    TEXT_PATTERN,
    Currency,
    Label,
    NonNegative,
    Page,
    Paging,
    Result,
    Schema,
    Year,
    example,
)
from app.files.project_export import projects_sheet
from app.services import imports, projects

router = new_router("projects")

IfMatch = Annotated[
    str | None,
    Header(alias="If-Match", description="The ETag that you read. A later change gives 412."),
]


class ProjectQuery(Paging, ProjectFilter):
    format: TableFormat = "json"
    """CSV and XLSX hold every match, with no paging, and import back unchanged."""


class ProjectReplacement(Project):
    """A whole project. One that was read from the store can be sent back as it is."""

    @model_validator(mode="before")
    @classmethod
    def _without_store_fields(cls, fields: Any) -> Any:
        if not isinstance(fields, dict):
            return fields
        read_only = StoredProject.model_fields.keys() - Project.model_fields.keys()
        return {name: value for name, value in fields.items() if name not in read_only}


class MoneyPatch(Schema):
    amount: NonNegative | None = None
    currency: Currency | None = None
    price_year: Year | None = None


class ProjectPatch(Project):
    """The fields to change. Null removes one; money and attributes are merged key by key."""

    model_config = example({"capacity_mw": 4.5, "attributes": {"stage": "licensed"}})

    budget: MoneyPatch | None = None  # type: ignore[assignment]
    actual_cost: MoneyPatch | None = None  # type: ignore[assignment]
    intake_cost: MoneyPatch | None = None  # type: ignore[assignment]
    waterway_cost: MoneyPatch | None = None  # type: ignore[assignment]
    station_cost: MoneyPatch | None = None  # type: ignore[assignment]
    partial_budget: MoneyPatch | None = None  # type: ignore[assignment]
    attributes: dict[Label, AttributeValue | None] | None = Field(None, max_length=500)  # type: ignore[assignment]


class ProjectUpload(ImportOptions, Upload):
    """CSV, TSV, JSON, XLSX, XLS or ODS, as it is or in a gzip or zip file."""

    model_config = example({"file": "name,capacity_mw\nExample creek,4\n", "portfolio": "example"})


class _Stamp(Result):
    """All that is kept for an Idempotency-Key, so that a deleted project leaves no copy there."""

    id: str
    revision: int
    created_at: datetime
    updated_at: datetime


def _holds(if_match: str | None) -> projects.Precondition:
    # A proxy that compresses replies marks their tags as weak.
    tags = [tag.strip().removeprefix("W/").strip('"') for tag in (if_match or "").split(",")]
    return lambda revision: if_match in (None, "*") or str(revision) in tags


def _tagged(project: StoredProject, response: Response) -> StoredProject:
    response.headers["ETag"] = f'"{project.revision}"'
    return project


@router.post("/projects", status_code=201)
def create_project(
    project: Project, context: Writing, once: Once, response: Response
) -> StoredProject:
    """Store a project. It needs a `name` or an `external_id`."""
    stamp = once(project, _Stamp, lambda: _Stamp(**dict(projects.create(context, project))))
    stored = StoredProject(**dict(project), **dict(stamp))
    response.headers["Location"] = f"/v1/projects/{stored.id}"
    return _tagged(stored, response)


@router.get("/projects", response_model=Page[StoredProject], responses=TABLE_RESPONSES)
def list_projects(
    query: Annotated[ProjectQuery, Query()], context: Reading
) -> Page[StoredProject] | Response:
    """Stored projects, oldest first."""
    if query.format == "json":
        return projects.page(context, query, query)
    return download([projects_sheet(projects.matching(context, query))], query.format)


@router.get("/projects/{id}")
def get_project(id: Identity, context: Reading, response: Response) -> StoredProject:
    return _tagged(projects.get(context, id), response)


@router.put("/projects/{id}")
def replace_project(
    id: Identity,
    project: ProjectReplacement,
    context: Writing,
    response: Response,
    if_match: IfMatch = None,
) -> StoredProject:
    return _tagged(projects.replace(context, id, project, _holds(if_match)), response)


@router.patch("/projects/{id}")
def update_project(
    id: Identity,
    patch: ProjectPatch,
    context: Writing,
    response: Response,
    if_match: IfMatch = None,
) -> StoredProject:
    changes = patch.model_dump(mode="json", exclude_unset=True)
    return _tagged(projects.patch(context, id, changes, _holds(if_match)), response)


@router.delete("/projects/{id}", status_code=204)
def delete_project(id: Identity, context: Writing, if_match: IfMatch = None) -> None:
    projects.delete(context, id, _holds(if_match))


@router.get("/portfolios")
def list_portfolios(paging: PagingQuery, context: Reading) -> Page[Portfolio]:
    return projects.portfolios(context, paging)


@router.delete("/portfolios/{name:path}", status_code=204)
def delete_portfolio(
    name: Annotated[str, Path(min_length=1, pattern=TEXT_PATTERN)], context: Writing
) -> None:
    """Delete every project in a portfolio. Its screenings and fitted models stay."""
    projects.delete_portfolio(context, name)


@router.post("/imports", status_code=201)
@heavy
def import_projects(
    upload: Annotated[ProjectUpload, multipart()], context: Writing, once: Once
) -> ImportReport:
    """Store a file's good rows, and report the rest. Importing it again makes no duplicates."""

    def run() -> ImportReport:
        return imports.import_projects(context, upload.content(), upload)

    # A dry run stores nothing, and its report quotes the file, so that is not kept either.
    return run() if upload.dry_run else once(upload, ImportReport, run)
