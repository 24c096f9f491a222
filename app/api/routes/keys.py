from app.api.parameters import Identity, PagingQuery
from app.api.routing import Administering, new_router
from app.domain.access import ApiKey, KeyRequest, NewApiKey
from app.domain.schema import Page
from app.services import keys

router = new_router("keys")


@router.post("/keys", status_code=201)
def create_key(request: KeyRequest, context: Administering) -> NewApiKey:
    """Make an API key. From the first key on, every request needs one."""
    return keys.create(context, request)


@router.get("/keys")
def list_keys(paging: PagingQuery, context: Administering) -> Page[ApiKey]:
    return keys.page(context, paging)


@router.delete("/keys/{id}", status_code=204)
def revoke_key(id: Identity, context: Administering) -> None:
    """When this returns, every replica refuses the key."""
    keys.revoke(context, id)
