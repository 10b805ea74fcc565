import pytest

from tests.explore.driving import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started
