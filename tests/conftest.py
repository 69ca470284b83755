import contextlib
import gc
import locale
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from support import cuda_host, platforms

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

LOCALE = locale.setlocale(locale.LC_CTYPE)


@pytest.fixture(autouse=True)
def own_locale():
    """A native library can leave the process in the C locale.

    Python then reads text as ASCII, and a test's result would depend on those before it.
    """
    yield
    locale.setlocale(locale.LC_CTYPE, LOCALE)


@pytest.fixture(scope="session")
def shared():
    """The folder of real inputs, which lies beside the checkout."""
    path = Path(__file__).resolve().parents[2] / "shared"
    if not (path / "cases").is_dir():
        platforms.missing("the real inputs in ../shared are not here")
    return path


@pytest.fixture(params=["Reference", "CPU", "OpenCL", *platforms.VENDORS])
def platform(request):
    return platforms.require(request.param)


@pytest.fixture
def stand_in():
    """The CUDA platform, for a test that reads the stand-in's log or sets its schedule."""
    if not cuda_host.is_active():
        pytest.skip("`make test-cuda` runs this on the stand-in driver")
    gc.collect()  # Freeing the Context of an earlier test would be logged too.
    return platforms.require("CUDA")


@pytest.fixture(params=cuda_host.SCHEDULES)
def either_schedule(request, stand_in):
    with cuda_host.schedule(request.param):
        yield


@pytest.fixture(autouse=True)
def early_schedule_in_mixed_precision(request):
    """On the stand-in, a test that runs in every precision thus meets both orders of execution."""
    early = cuda_host.is_active() and "CUDA-mixed" in request.node.name
    with cuda_host.schedule("early") if early else contextlib.nullcontext():
        yield


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """`make test-cuda` selects by the keyword, which other cases have in their parameters."""
    for item in items:
        if "stand_in" in item.fixturenames:
            item.extra_keyword_matches.add("cuda")
