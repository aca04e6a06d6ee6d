import os

import pytest
from hypothesis import settings
from support import Sandbox

from protocol.i18n import use_language
from protocol.line.load import load_line

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each child would compile the source anew
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def english():
    use_language("en")


@pytest.fixture(scope="session")
def line():
    return load_line("1902")


@pytest.fixture
def sandbox(tmp_path):
    sandbox = Sandbox(tmp_path)
    yield sandbox
    sandbox.close()


@pytest.fixture(params=["embedded", pytest.param("mosquitto", marks=pytest.mark.slow)])
def broker(request):
    return request.param


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"a skipped test fails CI: {report.longrepr}"
    return report
