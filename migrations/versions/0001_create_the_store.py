"""Create the store."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

MOMENT = sa.DateTime(timezone=True)


def required(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind, nullable=False)


def optional(name: str, kind: Any = sa.Text) -> sa.Column[Any]:
    return sa.Column(name, kind)


def create_ordered_table(name: str, *parts: Any) -> None:
    position = sa.BigInteger().with_variant(sa.Integer, "sqlite")
    op.create_table(
        name,
        sa.Column("position", position, primary_key=True),
        *parts,
        sqlite_autoincrement=True,
    )


def upgrade() -> None:
    create_ordered_table(
        "projects",
        required("id"),
        required("revision", sa.Integer),
        required("created_at", MOMENT),
        required("updated_at", MOMENT),
        required("document"),
        required("portfolio"),
        optional("external_id"),
        optional("name_key"),
        optional("technology"),
        optional("country"),
        optional("county_key"),
        optional("region_key"),
        optional("owner_type"),
        optional("status_key"),
        optional("capacity_mw", sa.Double),
        optional("construction_year", sa.Integer),
        required("has_actual_cost", sa.Boolean),
        required("content_key"),
        required("first_content_key"),
        sa.UniqueConstraint("id"),
        sa.UniqueConstraint("portfolio", "external_id"),
    )
    op.create_index("ix_projects_portfolio_position", "projects", ["portfolio", "position"])
    op.create_table(
        "versions",
        required("kind"),
        required("name"),
        required("version", sa.Integer),
        required("created_at", MOMENT),
        required("document"),
        optional("diagnostics"),
        sa.PrimaryKeyConstraint("kind", "name", "version"),
    )
    create_ordered_table(
        "alias_moves",
        required("kind"),
        required("name"),
        required("alias"),
        optional("version", sa.Integer),
        required("created_at", MOMENT),
    )
    op.create_index(
        "ix_alias_moves_kind_name_alias_position",
        "alias_moves",
        ["kind", "name", "alias", "position"],
    )
    create_ordered_table(
        "records",
        required("id"),
        required("kind"),
        required("created_at", MOMENT),
        required("summary"),
        required("content", sa.LargeBinary),
        sa.UniqueConstraint("id"),
    )
    create_ordered_table(
        "jobs",
        required("id"),
        required("kind"),
        required("status"),
        required("progress", sa.Double),
        optional("message"),
        required("attempts", sa.Integer),
        required("created_at", MOMENT),
        required("updated_at", MOMENT),
        required("request"),
        optional("error"),
        optional("result"),
        sa.UniqueConstraint("id"),
    )
    op.create_index("ix_jobs_status", "jobs", ["status"])
    create_ordered_table(
        "api_keys",
        required("id"),
        required("name"),
        required("scope"),
        required("digest"),
        required("created_at", MOMENT),
        optional("revoked_at", MOMENT),
        sa.UniqueConstraint("id"),
        sa.UniqueConstraint("digest"),
    )
    op.create_table(
        "idempotent_replies",
        required("caller"),
        required("key"),
        required("created_at", MOMENT),
        required("fingerprint"),
        required("reply"),
        sa.PrimaryKeyConstraint("caller", "key"),
    )
    op.create_index("ix_idempotent_replies_created_at", "idempotent_replies", ["created_at"])
