from typing import Annotated

import typer

from app.commands.common import open_context
from app.domain.access import SCOPES, KeyRequest, KeyScope
from app.domain.errors import NotFound
from app.domain.invalid import validated
from app.domain.schema import Paging

MAY: dict[KeyScope, str] = {
    "estimate": "calculate on what a request holds",
    "read": "read stored projects, rankings and assessments",
    "write": "import, rank, fit, save and delete, as most of the page does",
    "admin": "make and revoke keys",
}

commands = typer.Typer(help="Make, list and revoke API keys.", no_args_is_help=True)


@commands.command()
def create(
    name: Annotated[str, typer.Argument(help="Who or what the key is for.")] = "unnamed",
    scope: Annotated[KeyScope, typer.Option(help="Each includes those before it.")] = "estimate",
) -> None:
    """Print a new key. From the first key on, every request needs one."""
    from app.commands.terminal import say
    from app.services import keys

    made = keys.create(open_context(), validated(KeyRequest, {"name": name, "scope": scope}))
    say(f"Key {made.id} has the scope {made.scope}. It is shown only this once.")
    included = SCOPES.index(scope) + 1
    say(f"It may {'; '.join(MAY[one] for one in SCOPES[:included])}.")
    for other in SCOPES[included:]:
        say(f"To {MAY[other]}, make a key with --scope {other}.")
    typer.echo(made.key)


@commands.command("list")
def list_keys() -> None:
    """List the keys, without their secrets."""
    from app.commands.terminal import print_table, say
    from app.files.export import Sheet
    from app.services import keys

    context = open_context()
    try:
        context.database.require_store()
    except NotFound as missing:  # A new installation has none yet, so that is no failure.
        say(missing.detail)
        found = []
    else:
        found = keys.page(context, Paging(limit=10_000)).items
    rows = [key.model_dump(mode="json") for key in found]
    names = ["id", "name", "scope", "created_at", "revoked_at"]
    print_table(Sheet.of("keys", names, rows), {name: name for name in names}, ["created_at"])


@commands.command()
def revoke(identity: Annotated[str, typer.Argument(metavar="ID")]) -> None:
    """Revoke a key. When this returns, every replica refuses it."""
    from app.services import keys

    context = open_context()
    context.database.require_store()
    keys.revoke(context, identity)
    typer.echo(f"Key {identity} is revoked.")
