"""Finding the field or attribute that a request names."""

from collections.abc import Collection, Iterable, Mapping

from app.domain.project import Project

PREFIX = "attributes."
FIELD_NAMES = frozenset(Project.model_fields)


def variable_of(attribute: str, taken: Collection[str] = FIELD_NAMES) -> str:
    """An attribute goes by its own name, unless a field has that."""
    return PREFIX + attribute if attribute in taken else attribute


def attribute_names(projects: list[Project]) -> list[str]:
    return list(dict.fromkeys(name for project in projects for name in project.attributes))


def spellings_of(
    fields: Iterable[str], attributes: Iterable[str], taken: Collection[str] = FIELD_NAMES
) -> dict[str, str]:
    """Each way to name one of these, and its variable. With the prefix it is always the attribute."""
    known = {name: name for name in fields}
    for name in attributes:
        for spelling in (name, PREFIX + name):
            known.setdefault(spelling, variable_of(name, taken))
    return known


def find_variable(text: str, known: Mapping[str, str]) -> str | None:
    """As it is spelled, or else in any letter case."""
    if text in known:
        return known[text]
    alike = {variable for name, variable in known.items() if name.casefold() == text.casefold()}
    return alike.pop() if len(alike) == 1 else None
