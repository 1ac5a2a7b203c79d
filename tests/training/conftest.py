import pytest
from training_kit import write_labels


@pytest.fixture(scope="session")
def labels(tmp_path_factory):
    """Sibling labels in four shards. Tests must not change them."""
    return write_labels(tmp_path_factory.mktemp("labels"))


@pytest.fixture(scope="session")
def drafts(tmp_path_factory):
    """Labels for the design of the shipped model."""
    return write_labels(tmp_path_factory.mktemp("drafts"), "drafts", n="100:150", count=40, shards=1)
