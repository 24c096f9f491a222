"""The closed grammar of terms. It is parsed here, so no user's text reaches a formula library."""

import re
from collections.abc import Mapping

from app.domain.costing.design import TRANSFORMS, Factor
from app.domain.errors import InvalidInput, suggestion
from app.domain.variable_names import find_variable

Term = tuple[Factor, ...]
"""One factor, or the two or three of an interaction."""

GRAMMAR = "A term is x, log(x), square(x), cube(x), sqrt(x) or a:b."
_CALL = re.compile(r"(log|square|cube|sqrt)\s*\((.+)\)", re.DOTALL)


def label(term: Term) -> str:
    return ":".join(factor.label for factor in term)


def identity(term: Term) -> frozenset[str]:
    """The same for a:b as for b:a."""
    return frozenset(factor.label for factor in term)


def _factor(text: str, known: Mapping[str, str]) -> Factor | None:
    if name := find_variable(text.strip(), known):
        return Factor(field=name)
    call = _CALL.fullmatch(text.strip())
    if call and (name := find_variable(call[2].strip(), known)):
        transform = next(option for option in TRANSFORMS if option == call[1])
        return Factor(field=name, transform=transform)
    return None


def _factors(text: str, known: Mapping[str, str], most: int) -> Term | None:
    """An attribute's name may itself hold a colon or brackets, so every split is tried."""
    if factor := _factor(text, known):
        return (factor,)
    for colon in re.finditer(":" if most > 1 else "(?!)", text):
        first = _factor(text[: colon.start()], known)
        if first and (rest := _factors(text[colon.end() :], known, most - 1)):
            return (first, *rest)
    return None


def parse_terms(texts: list[str], known: Mapping[str, str]) -> list[Term]:
    terms: list[Term] = []
    for position, text in enumerate(texts):
        field = f"terms.{position}"
        if (term := _factors(text, known, 3)) is None:
            part = next((part for part in text.split(":") if not _factor(part, known)), text)
            name = re.sub(r"^\w+\((.*)\)$", r"\1", part.strip())
            hint = "" if name in known else f" No project has {name}.{suggestion(name, known)}"
            raise InvalidInput(
                f"{text} is not a term.{hint} {GRAMMAR}", field=field, code="unknown_term"
            )
        if len(identity(term)) < len(term):
            raise InvalidInput(f"{text} repeats a factor. Use square or cube.", field=field)
        if identity(term) in map(identity, terms):
            detail = f"{text} is listed twice. Remove one."
            raise InvalidInput(detail, field=field, code="collinear_terms")
        terms.append(term)
    return terms
