"""Finding the field or attribute that a request names."""

from collections.abc import Collection

from app.domain.project import Project

PREFIX = "attributes."
FIELD_NAMES = frozenset(Project.model_fields)


def variable_of(attribute: str) -> str:
    """An attribute goes by its own name, unless a field has that."""
    return PREFIX + attribute if attribute in FIELD_NAMES else attribute


def attribute_names(projects: list[Project]) -> list[str]:
    return list(dict.fromkeys(name for project in projects for name in project.attributes))


def attribute_variables(projects: list[Project]) -> list[str]:
    return list(map(variable_of, attribute_names(projects)))


def find_variable(text: str, known: Collection[str]) -> str | None:
    """As it is spelled, or else in any letter case. `attributes.` may stand before an attribute."""
    spellings = text, text.removeprefix(PREFIX)
    for spelling in spellings:
        if spelling in known:
            return spelling
    for spelling in spellings:
        if alike := [name for name in known if name.casefold() == spelling.casefold()]:
            return alike[0] if len(alike) == 1 else None
    return None
