from pathlib import Path
from typing import Annotated

import typer

from app.commands.common import open_context

commands = typer.Typer(help="Migrate, back up and restore the store.", no_args_is_help=True)


def _rows(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} {table}" for table, count in counts.items() if count) or "no rows"


@commands.command()
def status() -> None:
    """Show where the store is, and its schema."""
    database = open_context().database
    typer.echo(f"{database.url.set(query={})} is at schema {database.revision() or 'none'}.")


@commands.command()
def upgrade() -> None:
    """Bring the store to this release's schema."""
    database = open_context().database
    database.upgrade()
    typer.echo(f"The store is at schema {database.revision()}.")


@commands.command()
def backup(file: Annotated[Path, typer.Argument(dir_okay=False)]) -> None:
    """Write the whole store to a new file. The service may keep running."""
    from app.services import maintenance

    typer.echo(f"Wrote {_rows(maintenance.back_up(open_context(), file))}.")


@commands.command()
def restore(file: Annotated[Path, typer.Argument(exists=True, dir_okay=False)]) -> None:
    """Load a backup into an empty store, whether SQLite or Postgres."""
    from app.services import maintenance

    typer.echo(f"Restored {_rows(maintenance.restore(open_context(), file))}.")
