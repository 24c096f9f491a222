"""Results go to standard output or a file, and everything else to standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from app.commands.flags import flag_of, with_flags
from app.commands.terminal import cell, say
from app.domain.errors import InvalidInput, listing
from app.domain.imports import SkippedRow
from app.domain.notes import Noted, Notice
from app.files.export import Sheet, write_csv, write_xlsx
from app.files.tables.faults import explained, kind_of, lines_of, reasons_of, remedy_of
from app.files.tables.records import Records

SAME_OPENING = 50
"""Warnings of one code that agree in so many letters, their figures apart, are of one kind."""
_HOW_MANY = re.compile(r"^In \d+ of \d+(, for example)?: ")


def print_skipped(skipped: Iterable[SkippedRow], source: Records) -> None:
    reasons = reasons_of(skipped, source)
    for reason in reasons:
        column = f", {reason.column}" if reason.column else ""
        say(f"Skipped line {lines_of(reason)}{column}: {with_flags(explained(reason))}")
    if remedy := remedy_of(reasons):
        say(f"{flag_of(remedy.option)} would mend {remedy.rows:,} of the skipped rows.")


def print_grouped(lead: str, messages: Iterable[tuple[object, str]]) -> None:
    """Each kind of message once, after a few of the names that it is about. The commonest first."""
    groups: dict[str, list[tuple[object, str]]] = {}
    for name, message in messages:
        groups.setdefault(kind_of(message), []).append((name, message))
    for same in sorted(groups.values(), key=len, reverse=True):
        say(f"{lead} {listing((name for name, _ in same), 3)}: {with_flags(same[0][1])}")


def print_notes(notes: Noted) -> None:
    """Warnings of one kind stand once, and so does a reason that several assumptions share."""
    warnings: dict[tuple[str, str], list[Notice]] = {}
    for notice in notes.warnings:
        opening = kind_of(_HOW_MANY.sub("", notice.message))[:SAME_OPENING]
        warnings.setdefault((notice.code, opening), []).append(notice)
    for same in warnings.values():
        fields = ", ".join(dict.fromkeys(one.field for one in same if one.field))
        more = f" ({len(same) - 1:,} more like it.)" if same[1:] else ""
        say(f"Warning: {f'{fields}: ' if fields else ''}{with_flags(same[0].message)}{more}")
    assumed: dict[str, list[str]] = {}
    for one in notes.assumptions:
        shown = one.field if one.value is None else f"{one.field} = {cell(one.value)}"
        assumed.setdefault(one.reason, []).append(shown)
    for reason, values in assumed.items():
        say(f"Assumed {', '.join(values)}: {with_flags(reason)}")


def write_result(
    output_format: str,
    output: Path | None,
    sheets: Sequence[Sheet],
    json: bytes,
    add_more: Callable[[Any], None] | None = None,
) -> None:
    """For every format but the table."""
    if output_format == "json":
        content = json + b"\n"
    else:
        content = write_xlsx(sheets, add_more) if output_format == "xlsx" else write_csv(sheets[0])
    if output:
        output.write_bytes(content)
    else:
        sys.stdout.buffer.write(content)


def check_output(output_format: str, output: Path | None) -> None:
    """Before the work: refuses an output that could not be written."""
    if output_format == "xlsx" and output is None:
        raise InvalidInput("A workbook needs a file. Give --output.")
    if output and not output.parent.is_dir():
        raise InvalidInput(f"There is no folder {output.parent}. Make it, or change --output.")


def chosen_format(output_format: str, output: Path | None) -> str:
    """A file's ending chooses the format, unless --format does. It checks the output too."""
    check_output(output_format, output)
    if output is None or output_format != "table":
        return output_format
    return ending if (ending := output.suffix[1:].lower()) in ("json", "xlsx") else "csv"
