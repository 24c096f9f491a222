"""Many projects as columns, which are far quicker to validate than an object for each."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any, overload

from pydantic import FailFast, GetPydanticSchema, TypeAdapter, ValidationError
from pydantic_core import core_schema

from app.domain.project import CROSS_CHECKED, Project

Columns = dict[str, list[Any]]
"""Each field that any of the projects gives, with every project's value."""


class SentProjects(Sequence[Project]):
    """Rows that are known to be valid. A row becomes a Project only when it is asked for."""

    def __init__(self, rows: list[dict[str, Any]], columns: Columns) -> None:
        self._rows, self.columns = rows, columns

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, at: int) -> Project: ...
    @overload
    def __getitem__(self, at: slice) -> "SentProjects": ...
    def __getitem__(self, at: int | slice) -> "Project | SentProjects":
        if isinstance(at, slice):
            columns = {name: column[at] for name, column in self.columns.items()}
            return SentProjects(self._rows[at], columns)
        return Project.model_validate(self._rows[at])


def columns_of(projects: Sequence[Project]) -> Columns:
    if isinstance(projects, SentProjects):
        return projects.columns
    given = set().union(*[project.model_fields_set for project in projects])
    rows = [project.__dict__ for project in projects]
    return {name: [row.get(name) for row in rows] for name in given}


@cache
def _column_type(name: str) -> TypeAdapter[list[Any]]:
    column: Any = list.__class_getitem__(Project.model_fields[name].rebuild_annotation())
    return TypeAdapter(Annotated[column, FailFast()], config=Project.model_config)


def _validated(rows: list[dict[str, Any]], name: str) -> list[Any]:
    default = Project.model_fields[name].get_default(call_default_factory=True)
    return _column_type(name).validate_python([row.get(name, default) for row in rows])


def _in_columns(rows: Any, one_by_one: core_schema.ValidatorFunctionWrapHandler) -> Any:
    """Rows with any fault are validated one by one, so that each error has its usual place."""
    if type(rows) is not list or set(map(type, rows)) != {dict}:
        return one_by_one(rows)
    given = set().union(*rows)
    if given <= Project.model_fields.keys():
        try:
            projects = SentProjects(rows, {name: _validated(rows, name) for name in given})
            for row in rows if given & CROSS_CHECKED else ():
                if not CROSS_CHECKED.isdisjoint(row):
                    Project.model_validate(row)
        except ValidationError:
            pass
        else:
            return projects
    return one_by_one(rows)


ManyProjects = Annotated[
    Sequence[Project],
    GetPydanticSchema(
        lambda _, handler: core_schema.no_info_wrap_validator_function(
            _in_columns,
            handler.generate_schema(list[Project]),
            serialization=core_schema.wrap_serializer_function_ser_schema(
                lambda projects, as_list: as_list(list(projects)),
                schema=handler.generate_schema(list[Project]),
            ),
        )
    ),
]
