import pytest

from covertuav.bounds import flight, subgradient


@pytest.fixture
def quick_bounds(monkeypatch):
    """Shrink the grids and the search, which soundness must not depend on."""
    for name in ("_COARSE_TILES", "_USUAL_TILES", "_FINE_TILES"):
        monkeypatch.setattr(flight, name, tuple(most // 8 for most in getattr(flight, name)))
    monkeypatch.setattr(subgradient, "_ITERATIONS", 10)
    monkeypatch.setattr(subgradient, "_ITERATIONS_IF_SHORT", 10)
    monkeypatch.setattr(subgradient, "_SAMPLED_TILES", 800)
