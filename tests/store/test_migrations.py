import shutil
import sqlite3

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from app.domain.errors import Unavailable
from app.resources import MIGRATIONS
from app.store.database import SCHEMA_REVISION, Database
from app.store.tables import metadata
from tests.support import add_projects, ok, refused, serving, stored

LATER_MIGRATION = """
import sqlalchemy as sa
from alembic import op

revision, down_revision = "later", "{head}"

def upgrade():
    with op.batch_alter_table("projects", recreate="always") as batch:
        batch.add_column(sa.Column("extra", sa.Text))
    {more}
"""


def test_the_migrations_build_the_tables(database_url):
    database = Database(database_url)
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    assert database.revision() == SCHEMA_REVISION
    database.close()


@pytest.fixture
def later_release(tmp_path, sqlite_url):
    """A store with a row that refers to a project, and a way to alter the projects table."""
    with serving(sqlite_url) as client:
        add_projects(client, [{"capacity_mw": 2}, {"capacity_mw": 3}])
    database = Database(sqlite_url)
    plain = sqlite3.connect(database.url.database, isolation_level=None)
    plain.execute("CREATE TABLE child (parent REFERENCES projects (position) ON DELETE CASCADE)")
    plain.execute("INSERT INTO child VALUES (1)")

    def upgrade(more=""):
        scripts = shutil.copytree(MIGRATIONS, tmp_path / "migrations")
        text = LATER_MIGRATION.format(head=SCHEMA_REVISION, more=more)
        (scripts / "versions" / "later.py").write_text(text)
        database.upgrade(scripts=scripts)

    yield upgrade, plain
    plain.close()
    database.close()


def test_altering_a_sqlite_table_keeps_every_row_and_foreign_key(later_release, sqlite_url):
    upgrade, plain = later_release
    upgrade()
    joined = "SELECT capacity_mw, extra FROM child JOIN projects ON parent = position"
    assert plain.execute(joined).fetchall() == [(2, None)]
    assert plain.execute("SELECT count(*) FROM projects").fetchone() == (2,)
    with serving(sqlite_url) as client:
        refused(client.get("/readyz"), "later release", status=503, code="schema_mismatch")


def test_a_migration_that_breaks_a_foreign_key_changes_nothing(later_release, sqlite_url):
    upgrade, _ = later_release
    with pytest.raises(Unavailable, match="foreign key"):
        upgrade('op.execute("DELETE FROM projects")')
    with serving(sqlite_url) as client:
        assert len(stored(client)) == 2


def test_without_migrate_on_start_the_service_waits_for_the_operator(tmp_path):
    url = f"sqlite:///{tmp_path}/new.db"
    with serving(url, migrate_on_start=False) as client:
        refused(client.get("/readyz"), "hydrocost db upgrade", status=503)
        Database(url).upgrade()
        ok(client.get("/readyz"))
