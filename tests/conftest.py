import shutil

import pytest
from hypothesis import HealthCheck, settings

import railrisk
from tests.books import Books

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support", "tests.web.serving")


@pytest.fixture(autouse=True)
def _no_database_from_the_environment(monkeypatch):
    monkeypatch.delenv("RAILRISK_DB", raising=False)


@pytest.fixture(scope="session")
def model():
    return railrisk.load_model()


@pytest.fixture(scope="session")
def service():
    """A client of `railrisk serve` with the shipped tables."""
    from tests.web.serving import serving

    with serving() as client:
        yield client


@pytest.fixture
def books(tmp_path):
    return Books.copied_to(tmp_path / "tables")


@pytest.fixture(scope="session")
def small_tables(tmp_path_factory):
    """The shipped tables with fewer states, but all those of point P: 82,944 combinations."""
    small = Books.copied_to(tmp_path_factory.mktemp("small") / "tables")
    small.keep_states("upstream_speed", ["0-40", "80-100"])
    small.keep_states("local_speed", ["0-40", "80-100"])
    small.keep_states("switch_distance", ["<200", "200-500"])
    small.keep_states("upstream_switches", ["0", "1"])
    return small.save()


@pytest.fixture(scope="session")
def small_model(small_tables):
    return railrisk.load_model(small_tables)


@pytest.fixture(scope="session")
def _small_database(tmp_path_factory, small_model):
    folder = tmp_path_factory.mktemp("built") / "db"
    return railrisk.build(folder, model=small_model, substances=["petrol", "chlorine"]).path


@pytest.fixture
def db(_small_database, tmp_path):
    """A database of petrol and chlorine that the test may damage."""
    return shutil.copytree(_small_database, tmp_path / "place" / "db")
