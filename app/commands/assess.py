from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from app.commands import common, options
from app.domain.errors import InvalidInput

if TYPE_CHECKING:
    from app.domain.assessment.report import Assessment

ENDINGS = {".json": "json", ".xlsx": "xlsx", ".html": "html", ".htm": "html"}


def assess(
    file: Annotated[
        Path,
        options.file_argument(
            "A request for an assessment, in JSON or TOML, or - for standard input. Its production "
            "may name a flow_file and a price_file."
        ),
    ],
    output_format: Annotated[
        Literal["table", "json", "xlsx", "html"], typer.Option("--format")
    ] = "table",
    output: Annotated[
        list[Path] | None,
        typer.Option(
            dir_okay=False,
            help="A .html memo, a .xlsx workbook or a .json record to write. Repeat it for several.",
        ),
    ] = None,
) -> None:
    """Assess one project from river to return. Needs no server, and stores nothing without save."""
    from app.commands import printing, terminal
    from app.domain.notes import Notes
    from app.files.assessment.documents import document
    from app.files.assessment.project_file import read_project_file
    from app.services import assessments

    formats = {path: _format_of(path, output_format, file) for path in output or ()}
    for target in tuple(formats) or (None,):
        printing.check_output(output_format, target)
    context, notes = common.open_context(), Notes()
    request = read_project_file(
        common.content_of(file),
        lambda name: (file.parent / name).read_bytes(),
        context.settings,
        notes,
    )
    record = assessments.assess(context, request, notes)
    if request.save:
        terminal.say(f"Saved as {assessments.keep(context, record).id}.")
    for path, chosen in formats.items():
        path.write_bytes(document(record, chosen))
        terminal.say(f"Wrote {path}.")
    if output_format == "table":
        _print(record)
    elif not formats:
        typer.echo(document(record, output_format))


def _format_of(path: Path, output_format: str, source: Path) -> str:
    """A file's ending chooses the format, unless --format does."""
    if path.exists() and source.exists() and path.samefile(source):
        raise InvalidInput(f"{path} is the project file itself. Give another --output.")
    if output_format != "table":
        return output_format
    if path.suffix.lower() not in ENDINGS:
        raise InvalidInput(f"End {path.name} in .html, .xlsx or .json, or give --format.")
    return ENDINGS[path.suffix.lower()]


def _plain(text: str) -> str:
    """A terminal that lacks the minus sign would hide a loss."""
    return text.replace("−", "-")


def _print(record: "Assessment") -> None:
    from app.commands import printing, terminal
    from app.files.assessment.prose import provenance, shown, title_of, verdict
    from app.files.assessment.tables import key_figures
    from app.files.export import Sheet

    units = {"money": f"million {record.currency}", "price": f"{record.currency}/MWh"}
    rows = [
        [
            group if one is figures[0] else "",
            one.label,
            _plain(shown(one.value, one.kind)),
            units.get(one.kind, ""),
        ]
        for group, figures in key_figures(record).items()
        for one in figures
    ]
    terminal.print_table(Sheet("figures", ["part", "figure", "value", "unit"], rows))
    for line in ("", f"{title_of(record)}. {provenance(record)}", *verdict(record)):
        terminal.show(_plain(line))
    printing.print_notes(record)
    for message in dict.fromkeys(one.message for one in record.missing):
        terminal.say(f"Missing: {message}")
