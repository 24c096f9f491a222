"""The service as `uvicorn app.main:app` finds it."""

import gc

from app.runtime import collect_rarely

collect_rarely()

from app.api.application import create_app  # noqa: E402

app = create_app()
gc.freeze()
