"""Real processes on loopback: the service, its command line, and our own Postgres and PgBouncer."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx2
import psycopg
import pytest

HYDROCOST = [sys.executable, "-m", "app.cli"]
ROOT = Path(__file__).resolve().parent.parent


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_for(condition, seconds=90, pause=0.05):
    """The first true value of the condition."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(httpx2.TransportError):
            if value := condition():
                return value
        time.sleep(pause)
    raise AssertionError(f"Nothing came of {seconds} s of waiting.")


def environment(database_url, **settings):
    named = {f"HYDROCOST_{name.upper()}": str(value) for name, value in settings.items()}
    return os.environ | named | {"HYDROCOST_DATABASE_URL": database_url}


def run_command(database_url, *arguments):
    command = [*HYDROCOST, *map(str, arguments)]
    return subprocess.run(
        command,
        env=environment(database_url),
        cwd=ROOT,
        capture_output=True,
        text=True,
        timeout=300,
    )


def new_key(database_url, scope):
    made = run_command(database_url, "keys", "create", scope, "--scope", scope)
    assert made.returncode == 0, made.stderr
    return {"Authorization": f"Bearer {made.stdout.strip()}"}


class Server:
    """`command` gets the port as its last argument."""

    def __init__(self, command, env=None, cwd=ROOT, ready="/readyz"):
        self.port, self._ready = free_port(), ready
        self.url = f"http://127.0.0.1:{self.port}"
        self.client = httpx2.Client(base_url=self.url, timeout=300, trust_env=False)
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        self.process = subprocess.Popen(
            [*map(str, command), str(self.port)],
            env=env,
            cwd=cwd,
            stdout=self._log,
            stderr=self._log,
            start_new_session=True,
        )

    def __enter__(self):
        try:
            wait_for(self._is_ready, pause=0.02)
        except BaseException:
            self.__exit__()
            raise
        return self

    def _is_ready(self):
        assert self.process.poll() is None, self.log
        return self.client.get(self._ready).status_code == 200

    def __exit__(self, *_):
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.client.close()

    def kill(self):
        self.process.kill()
        self.process.wait()

    @property
    def log(self):
        return Path(self._log.name).read_text()


def service(database_url, *arguments, **settings):
    return Server(
        [*HYDROCOST, "serve", *arguments, "--port"], environment(database_url, **settings)
    )


def postgres_programs():
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return found and Path(found).resolve().parent


def _unprivileged_owner(folder):
    """Postgres and PgBouncer refuse to run as root."""
    if os.geteuid() != 0:
        return None
    shutil.chown(folder, "postgres")
    return "postgres"


class Cluster:
    def __init__(self, folder):
        self._data, self.port = Path(folder) / "data", free_port()
        self.url = f"postgresql://postgres@127.0.0.1:{self.port}/postgres"
        self._user = _unprivileged_owner(folder)
        self._run(
            "initdb",
            "--username=postgres",
            "--auth=trust",
            "--no-sync",
            "--encoding=UTF8",
            "--no-locale",
        )

    def _run(self, program, *arguments, check=True):
        command = [postgres_programs() / program, "-D", self._data, *arguments]
        subprocess.run(
            command, user=self._user, cwd=self._data.parent, check=check, stdout=subprocess.DEVNULL
        )

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        self._run("pg_ctl", "-w", "-l", self._data.parent / "log", "-o", options, "start")

    def crash(self):
        self._run("pg_ctl", "-w", "-m", "immediate", "stop", check=False)


@contextmanager
def own_cluster():
    if not postgres_programs():
        pytest.skip("Postgres's programs are not installed.")
    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(folder)
        cluster.start()
        try:
            yield cluster
        finally:
            cluster.crash()


def _answers(url):
    with suppress(psycopg.OperationalError), psycopg.connect(url):
        return True
    return False


@contextmanager
def own_pooler(cluster, database):
    """The URL and process of a PgBouncer in transaction mode, which hands out a few sessions in turn."""
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed.")
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        settings = Path(folder) / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\n{database} = host=127.0.0.1 port={cluster.port} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 6\n"
            "server_round_robin = 1\n"
        )
        user = _unprivileged_owner(folder)
        with subprocess.Popen([program, "--quiet", settings], user=user, cwd=folder) as pooler:
            try:
                url = f"postgresql://postgres@127.0.0.1:{port}/{database}"
                wait_for(lambda: _answers(url), 20)
                yield url, pooler
            finally:
                pooler.kill()
