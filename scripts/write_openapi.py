"""Print the OpenAPI document. `make openapi` writes it to docs/openapi.json."""

import json

from app.api.application import create_app

print(json.dumps(create_app().openapi(), indent=1))
