"""Where the models, the migrations and the examples are: inside the wheel, or beside the package."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent
_ROOT = PACKAGE / "bundled" if (PACKAGE / "bundled").is_dir() else PACKAGE.parent

MODELS = _ROOT / "models"
EXAMPLES = _ROOT / "examples"
MIGRATIONS = _ROOT / "migrations"
