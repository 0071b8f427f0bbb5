import pytest


@pytest.fixture
def narrow_loops(monkeypatch):
    """The same steps on one vector at a time, which compile in a fraction of the time."""
    try:
        from sidelobe._compiler import numba_loop
    except ImportError:
        return
    monkeypatch.setattr(numba_loop, "_MAX_UNROLL", 1)
