import pytest

from tests.scenes.products import make_product


@pytest.fixture
def product(tmp_path):
    return make_product(tmp_path / "product")
