"""One router for each resource."""

from app.api.routes import estimates, indices, keys, models, projects, system

# Routes are matched in this order, so the busiest comes first.
ROUTERS = (
    estimates.router,
    projects.router,
    indices.router,
    models.router,
    keys.router,
    system.router,
    system.probes,
)
