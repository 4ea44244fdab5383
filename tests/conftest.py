import pytest
from hypothesis import HealthCheck, settings

SLOW = (
    "browser/",
    "manual/",
    "test_install.py",
    "runtime/test_server.py",
    "runtime/test_trainees.py",
    "runtime/test_workers.py",
    "engine/search/test_methods.py",
    "engine/solver/test_optimal.py::test_every_train",
    "engine/savings/test_invariants.py",
    "engine/savings/test_logged.py",
    "engine/savings/test_supplied.py",
    "engine/operation/test_traffic.py",
    "engine/reports/",
)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _own_data_folder(tmp_path, monkeypatch):
    """No test touches the data folder of whoever runs it."""
    monkeypatch.setenv("COASTLINE_DATA_DIR", str(tmp_path / "data"))


def pytest_collection_modifyitems(items):
    for item in items:
        if item.nodeid.removeprefix("tests/").startswith(SLOW):
            item.add_marker(pytest.mark.slow)
