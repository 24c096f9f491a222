"""The tables. A change here needs a migration, and a test compares the two."""

from datetime import UTC, datetime

import sqlalchemy as sa

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "uq": "uq_%(table_name)s_%(column_0_N_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
        "fk": "fk_%(table_name)s_%(referred_table_name)s",
    }
)


class Moment(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite does not keep the zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else datetime.combine(value, value.time(), UTC)


def now() -> datetime:
    return datetime.now(UTC)


def _position() -> sa.Column[int]:
    """The order of insertion, which cursors follow."""
    return sa.Column(
        "position", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True
    )


def _id() -> sa.Column[str]:
    return sa.Column("id", sa.Text, nullable=False, unique=True)


def _created_at() -> sa.Column[datetime]:
    return sa.Column("created_at", Moment, nullable=False)


# `document` is the project, as JSON. The columns after it are copies, for filters and matching.
projects = sa.Table(
    "projects",
    metadata,
    _position(),
    _id(),
    sa.Column("revision", sa.Integer, nullable=False),
    _created_at(),
    sa.Column("updated_at", Moment, nullable=False),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("portfolio", sa.Text, nullable=False),
    sa.Column("external_id", sa.Text),
    sa.Column("name_key", sa.Text),
    sa.Column("technology", sa.Text),
    sa.Column("country", sa.Text),
    sa.Column("county_key", sa.Text),
    sa.Column("region_key", sa.Text),
    sa.Column("owner_type", sa.Text),
    sa.Column("status_key", sa.Text),
    sa.Column("capacity_mw", sa.Double),
    sa.Column("construction_year", sa.Integer),
    sa.Column("has_actual_cost", sa.Boolean, nullable=False),
    sa.Column("content_key", sa.Text, nullable=False),
    sa.Column("first_content_key", sa.Text, nullable=False),
    sa.UniqueConstraint("portfolio", "external_id"),
    sa.Index(None, "portfolio", "position"),
    sqlite_autoincrement=True,
)

versions = sa.Table(
    "versions",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True, autoincrement=False),
    _created_at(),
    sa.Column("document", sa.Text, nullable=False),
    sa.Column("diagnostics", sa.Text),
)

# Only the numbers, so that none is given twice.
deleted_versions = sa.Table(
    "deleted_versions",
    metadata,
    sa.Column("kind", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("version", sa.Integer, primary_key=True, autoincrement=False),
    _created_at(),
)

# An alias points where its latest move left it. Published versions are files, so no foreign key.
alias_moves = sa.Table(
    "alias_moves",
    metadata,
    _position(),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("alias", sa.Text, nullable=False),
    sa.Column("version", sa.Integer),
    _created_at(),
    sa.Index(None, "kind", "name", "alias", "position"),
    sqlite_autoincrement=True,
)

# Screenings and map layers: written once, and listed by `summary`.
records = sa.Table(
    "records",
    metadata,
    _position(),
    _id(),
    sa.Column("kind", sa.Text, nullable=False),
    _created_at(),
    sa.Column("summary", sa.Text, nullable=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
    sqlite_autoincrement=True,
)

# What a record holds in pieces, so that some can be read without the rest: a screening's rows.
record_parts = sa.Table(
    "record_parts",
    metadata,
    sa.Column("record", sa.Text, sa.ForeignKey("records.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("part", sa.Text, primary_key=True),
    sa.Column("piece", sa.Integer, primary_key=True, autoincrement=False),
    sa.Column("content", sa.LargeBinary, nullable=False),
)

jobs = sa.Table(
    "jobs",
    metadata,
    _position(),
    _id(),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("status", sa.Text, nullable=False, index=True),
    sa.Column("progress", sa.Double, nullable=False),
    sa.Column("message", sa.Text),
    sa.Column("attempts", sa.Integer, nullable=False),
    _created_at(),
    sa.Column("updated_at", Moment, nullable=False),
    sa.Column("request", sa.Text, nullable=False),
    sa.Column("error", sa.Text),
    sa.Column("result", sa.Text),
    sqlite_autoincrement=True,
)

api_keys = sa.Table(
    "api_keys",
    metadata,
    _position(),
    _id(),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("scope", sa.Text, nullable=False),
    sa.Column("digest", sa.Text, nullable=False, unique=True),
    _created_at(),
    sa.Column("revoked_at", Moment),
    sqlite_autoincrement=True,
)

idempotent_replies = sa.Table(
    "idempotent_replies",
    metadata,
    sa.Column("caller", sa.Text, primary_key=True),
    sa.Column("key", sa.Text, primary_key=True),
    sa.Column("created_at", Moment, nullable=False, index=True),
    sa.Column("fingerprint", sa.Text, nullable=False),
    sa.Column("reply", sa.Text, nullable=False),
)
