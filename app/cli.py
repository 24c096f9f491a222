"""The hydrocost command."""

import sys
from typing import Annotated

import typer

from app import __version__
from app.runtime import collect_rarely, keep_to_one_core

collect_rarely()
keep_to_one_core()

from app.commands import assess, database, estimate, fit, keys, links, screen, serve  # noqa: E402
from app.domain.errors import HydrocostError  # noqa: E402

cli = typer.Typer(
    help="What a hydropower project will cost, and how sure that is.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"hydrocost {__version__}")
        raise typer.Exit


@cli.callback()
def _before_any_command(
    _: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    pass


cli.command()(serve.serve)
cli.command()(estimate.estimate)
cli.command()(screen.screen)
cli.command()(assess.assess)
cli.command()(fit.fit)
cli.command()(links.links)
cli.add_typer(keys.commands, name="keys")
cli.add_typer(database.commands, name="db")


def main() -> None:
    try:
        cli()
    except HydrocostError as error:
        sys.exit(f"Error: {error.detail}")
    except OSError as error:
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
