"""The service as `uvicorn app.main:app` finds it."""

import gc
import sys

from app.runtime import collect_rarely, keep_to_one_core, switch_often

collect_rarely()
keep_to_one_core()
switch_often()

from app.api.application import create_app  # noqa: E402
from app.domain.errors import InvalidInput  # noqa: E402

try:
    app = create_app()
except InvalidInput as error:
    sys.exit(f"Error: {error.detail}")
gc.freeze()
