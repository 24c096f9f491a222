"""pydantic's validation errors, reworded so that each names its field and a remedy."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from app.domain import schema
from app.domain.errors import FieldError, InvalidInput, suggestion

Model = TypeVar("Model", bound=BaseModel)

MOST_ERRORS = 50
PATTERN_MESSAGES = {
    schema.TEXT_PATTERN: "Remove the control characters from this text.",
    schema.NAME_PATTERN: "Use up to 64 lowercase letters, digits, dots, hyphens and underscores.",
    schema.REFERENCE_PATTERN: "Write name, name@3 or name@alias, in lowercase.",
    schema.COUNTRY_PATTERN: "Give a two-letter ISO country code, such as NO.",
    schema.CURRENCY_PATTERN: "Give a three-letter ISO currency code, such as NOK.",
}
TYPE_MESSAGES = {
    "missing": "This field is required.",
    "finite_number": "Give a finite number.",
    "float_type": "Give a number, with no quotes or unit.",
    "model_type": "Give a JSON object.",
    "model_attributes_type": "Give a JSON object.",
}
_UNION_BRANCH = re.compile(r"\[key\]|(function-|constrained-|literal\[|dict\[|list\[).*")


def _models_in(annotation: Any) -> list[type[BaseModel]]:
    if isinstance(annotation, type) and not get_args(annotation) and not is_dataclass(annotation):
        return [annotation] if issubclass(annotation, BaseModel) else []
    return [model for part in get_args(annotation) for model in _models_in(part)]


def _known_fields(root: Any, path: Sequence[object]) -> list[str]:
    models = _models_in(root)
    for step in path:
        fields = [model.model_fields[step] for model in models if step in model.model_fields]
        models = [model for field in fields for model in _models_in(field.annotation)] or models
    return [name for model in models for name in model.model_fields]


def _message(error: Mapping[str, Any], path: Sequence[object], root: Any) -> str:
    kind, context = error["type"], error.get("ctx", {})
    if kind == "extra_forbidden":
        known = _known_fields(root, path[:-1])
        own = " A field of your own goes in attributes." if "attributes" in known else ""
        return f"This field is not known.{suggestion(str(path[-1]), known)}{own}"
    if kind == "string_pattern_mismatch" and context["pattern"] in PATTERN_MESSAGES:
        return PATTERN_MESSAGES[context["pattern"]]
    if kind == "greater_than_equal" and context["ge"] == schema.SMALLEST:
        return f"This should be greater than 0, and at least {schema.SMALLEST:g}."
    text = TYPE_MESSAGES.get(kind) or str(error["msg"]).removeprefix("Value error, ")
    return text.replace("Input should", "This should").rstrip(".") + "."


def field_errors(errors: Iterable[Mapping[str, Any]], root: Any, whole: str) -> list[FieldError]:
    """`root` is the type that was validated, and `whole` what to call it."""
    found = []
    for error, _ in zip(errors, range(MOST_ERRORS), strict=False):
        path = [step for step in error["loc"] if not _UNION_BRANCH.fullmatch(str(step))]
        field = ".".join(str(step)[:100] for step in path).encode(errors="replace").decode()
        found.append(FieldError(field or whole, _message(error, path, root)))
    return found


def refusal(errors: Sequence[FieldError]) -> InvalidInput:
    detail = " ".join(f"{error.field}: {error.message}" for error in errors[:3])
    more = " errors lists more." if len(errors) > 3 else ""
    return InvalidInput(detail + more, errors=errors)


def validated(model: type[Model], fields: object, whole: str = "body") -> Model:
    """Build a schema from a user's values, or refuse them in the service's words."""
    try:
        return model.model_validate(fields)
    except ValidationError as error:
        raise refusal(field_errors(error.errors(), model, whole)) from None
