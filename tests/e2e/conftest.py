import contextlib

import pytest

pytest.register_assert_rewrite("harness")

from harness.postgres import Cluster  # noqa: E402
from harness.site import Site  # noqa: E402


@pytest.fixture(scope="session")
def cluster():
    started = Cluster()
    yield started
    started.stop()


@pytest.fixture
def blank_site(cluster, tmp_path):
    """Everything that `re-server init` needs, before it has run."""
    with contextlib.closing(Site(cluster, tmp_path)) as site:
        yield site


@pytest.fixture
def site(blank_site):
    """An RE of the test's own, with no replica running yet."""
    return blank_site.init()


@pytest.fixture(scope="module")
def re(cluster, tmp_path_factory):
    """A running RE that a module's tests share, each under vendors of its own."""
    with contextlib.closing(Site(cluster, tmp_path_factory.mktemp("re"))) as site:
        yield site.init().start()


@pytest.fixture
def vendor(re):
    return re.add_vendor()
