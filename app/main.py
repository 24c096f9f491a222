"""The service as `uvicorn app.main:app` finds it."""

import gc

from app.api.application import create_app

app = create_app()

# A batch makes a few hundred thousand objects and no cycles. By default the collector would walk
# them, and everything imported so far, again and again.
gc.freeze()
gc.set_threshold(200_000, 50, 100)
