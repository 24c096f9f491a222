"""Projects that a calculation could not use."""

from dataclasses import dataclass

from app.domain.project import Project


@dataclass(slots=True)
class LeftOut:
    """A project that was not used, and why."""

    project_id: str | None
    name: str | None
    reason: str


def left_out(project: Project, reason: str) -> LeftOut:
    return LeftOut(project.stored_id, project.label, reason)
