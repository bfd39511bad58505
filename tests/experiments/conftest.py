import pytest


@pytest.fixture
def no_figures(monkeypatch):
    """Drawing takes longer than a small experiment."""
    monkeypatch.setattr("tunnelopt.kit.batch.Batch.map", lambda _, draw, items: [{}] * len(items))
