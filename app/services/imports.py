"""Importing a file of projects: all its good rows in one transaction."""

import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from app.domain.errors import InvalidInput, listing
from app.domain.imports import ImportOptions, ImportReport, SkippedRow
from app.domain.invalid import validated
from app.domain.project import Project
from app.files.project_import import ProjectFile, read_projects
from app.files.project_samples import column_samples
from app.files.rereading import EarlierReadings
from app.files.tables.faults import reasons_of, remedy_of
from app.files.tables.records import refuse_skipped
from app.services.context import Context
from app.services.projects import NEEDS_IDENTITY, changing, merged
from app.store import projects as store

NEARLY_ALL = 0.8

Rows = list[tuple[int, Project]]


@dataclass
class _Plan:
    read: ProjectFile
    replace: bool
    new: list[Project] = field(default_factory=list)
    changed: list[tuple[str, Project]] = field(default_factory=list)
    unchanged: int = 0
    deleted: list[str] = field(default_factory=list)

    def skip(self, line: int, about: str, message: str) -> None:
        self.read.skipped.append(SkippedRow(line, self.read.headers.get(about), message))


def import_projects(context: Context, data: bytes, options: ImportOptions) -> ImportReport:
    read = read_projects(data, options, context.settings)
    _check(read, options)
    plan = _Plan(read, options.replace)
    by_portfolio: dict[str, Rows] = defaultdict(list)
    for line, project in read.projects:
        project.portfolio = options.portfolio or project.portfolio
        if project.label is None:
            plan.skip(line, "name", NEEDS_IDENTITY)
        else:
            by_portfolio[project.portfolio or store.NO_PORTFOLIO].append((line, project))
    if options.replace and (not by_portfolio or read.source.table.broken):
        # Nothing tells which stored project a row with shifted cells stands for.
        refuse_skipped(read.source.table.broken or read.skipped)
    deletes = options.replace and not options.dry_run
    with changing(context, *by_portfolio, erasing=deletes) as connection:
        for portfolio in sorted(by_portfolio):
            _match(store.match_keys(connection, portfolio), by_portfolio[portfolio], plan)
        read.skipped.sort(key=lambda row: row.row)
        if options.strict:
            refuse_skipped(sorted(read.skipped + read.unread, key=lambda row: row.row))
        if not options.dry_run:
            for identity in plan.deleted:
                store.delete(connection, identity)
            store.insert(connection, plan.new)
            store.update(connection, plan.changed)
    reasons = reasons_of(read.skipped, read.source)
    return ImportReport(
        portfolio=options.portfolio,
        dry_run=options.dry_run,
        created=len(plan.new),
        updated=len(plan.changed) + plan.unchanged,
        unchanged=plan.unchanged,
        skipped=read.skipped,
        columns=read.columns,
        warnings=read.notes.warnings,
        assumptions=read.notes.assumptions,
        deleted=len(plan.deleted),
        reasons=reasons,
        remedy=remedy_of(reasons),
        samples=column_samples(read) if options.dry_run else [],
    )


def _check(read: ProjectFile, options: ImportOptions) -> None:
    if options.portfolio is None and (options.replace or "portfolio" not in read.headers):
        what = "replace" if options.replace else "import into"
        raise InvalidInput(f"Name the portfolio to {what}.", field="portfolio")
    if not read.headers.keys() & {"name", "external_id"}:
        raise InvalidInput(
            "No column was recognised as name or external_id, and a stored project needs one. "
            f"The headers are {listing(read.columns, 40)}. Rename one, or map it in columns.",
            field="columns",
            code="missing_column",
        )


def _match(stored: Sequence[Any], rows: Rows, plan: _Plan) -> None:
    """A row is the stored project with its id, or else the one that is, or began as, that row."""
    by_id = {row.external_id: row for row in stored if row.external_id}
    by_content = {row.first_content_key: row for row in stored}
    by_content |= {row.content_key: row for row in stored}
    first_line: dict[tuple[bool, str], int] = {}
    matched, unmatched = set(), []
    for line, project in rows:
        identity = project.external_id
        key = identity or store.content_key(store.content(project))
        found = (by_id if identity else by_content).get(key)
        if (first := first_line.setdefault((bool(identity), key), line)) != line:
            what = f"The id {identity} is" if identity else "The same row is"
            plan.skip(line, "external_id", f"{what} on line {first} too. Give each its own id.")
        elif found is None or (plan.replace and found.id in matched):
            unmatched.append((line, project))
        else:
            matched.add(found.id)
            if identity or plan.replace:
                _update(found.id, json.loads(found.document), line, project, plan)
            else:
                plan.unchanged += 1
    if unmatched or plan.replace:
        documents = {row.id: json.loads(row.document) for row in stored}
        left = {identity: one for identity, one in documents.items() if identity not in matched}
        if plan.replace:
            plan.new += [project for _, project in unmatched]
            _delete(left, plan)
        else:
            _add(
                unmatched,
                left,
                {one.get("name", "").casefold() for one in documents.values()},
                plan,
            )


def _add(rows: Rows, left: dict[str, dict[str, Any]], names: set[str], plan: _Plan) -> None:
    earlier, new = EarlierReadings(plan.read.source, left), []
    for line, project in rows:
        found = earlier and not project.external_id and earlier.take(line, store.content(project))
        if not found:
            new.append(project)
        elif not earlier.loses_fields:
            plan.changed.append((found, project))
        else:
            plan.unchanged += 1
    plan.new += new
    known = [project.name for project in new if project.name and project.name.casefold() in names]
    if known and len(known) >= NEARLY_ALL * len(new):
        plan.read.notes.warn(
            "names_already_stored",
            "replace",
            f"{len(known):,} of the {len(new):,} new rows have the name of a stored project, such as "
            f"{listing(known[:3])}. If they are the same plants, import with replace, or give both "
            "files an id column.",
        )


def _delete(left: dict[str, dict[str, Any]], plan: _Plan) -> None:
    """A project whose row cannot be read is still in the file, so it stays."""
    source, kept = plan.read.source, []
    names = {row.row: source.cell(row.row, source.headers.get("name")) for row in plan.read.skipped}
    ids = {line: source.cell(line, source.headers.get("external_id")) for line in names}
    repeats = {line for line, _ in plan.read.projects}  # Read, and skipped as another's double.
    lost_ids = set(ids.values())
    lost_names = {name for line, name in names.items() if line not in repeats}
    for identity, document in left.items():
        own_id = "external_id" in source.headers and document.get("external_id")
        if own_id in lost_ids if own_id else document.get("name") in lost_names:
            kept.append(document.get("name") or document["external_id"])
        else:
            plan.deleted.append(identity)
    if kept:
        message = f"Kept as they were, as their rows were skipped: {listing(kept)}."
        plan.read.notes.warn("kept_unreplaced", "replace", message)


def _update(identity: str, old: dict[str, object], line: int, row: Project, plan: _Plan) -> None:
    """What the file leaves out or empty keeps its stored value, unless it replaces them."""
    fields = merged({} if plan.replace else old, store.content(row))
    if fields == old:
        plan.unchanged += 1
        return
    try:
        plan.changed.append((identity, validated(Project, fields, "project")))
    except InvalidInput as error:
        plan.skip(line, "external_id", f"The row does not agree with what is stored. {error}")
