import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain.errors import LimitExceeded
from app.domain.limits import Limits
from app.files.json_text import check_json_size

TEXTS = st.text('[]{}",\\øn', max_size=6)
DOCUMENTS = st.recursive(
    TEXTS | st.none(), lambda inner: st.lists(inner) | st.dictionaries(TEXTS, inner), max_leaves=12
)


def depth_of(value):
    if isinstance(value, dict):
        value = list(value.values())
    return 1 + max(map(depth_of, value), default=0) if isinstance(value, list) else 0


@given(DOCUMENTS, st.booleans(), st.sampled_from([0, 30_000]))
def test_the_depth_is_the_parsers_whatever_the_texts_hold(inner, escaped, indent):
    document = [[inner]]
    text, depth = (
        (" " * indent + json.dumps(document, ensure_ascii=escaped)).encode(),
        depth_of(document),
    )
    check_json_size(text, Limits(max_json_depth=depth))
    with pytest.raises(LimitExceeded, match="nesting"):
        check_json_size(text, Limits(max_json_depth=depth - 1))
