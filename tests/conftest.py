import os

import pytest

from cix.version import is_compiled

# Before the compiler is imported, and for the processes that tests start.
os.environ.setdefault("CIX_VERIFY_IR", "1")

collect_ignore = [] if os.name == "nt" else ["windows"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _refuse_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _refuse_skip((yield))


def _refuse_skip(report):
    """CI sets CIX_NO_SKIPS, so that missing reference data or a missing editor cannot pass unseen."""
    if report.skipped and os.environ.get("CIX_NO_SKIPS"):
        report.outcome = "failed"
        report.longrepr = f"skipped, which CIX_NO_SKIPS forbids: {report.longrepr}"
    return report


def pytest_configure(config):
    config.addinivalue_line("markers", "interpreted: counts the interpreter's work, so a compiled build leaves it out")
    config.addinivalue_line("markers", "posix: needs what Windows or Wine lacks, such as signals or symbolic links")


def pytest_collection_modifyitems(items):
    for marker, is_left_out in (("interpreted", is_compiled()), ("posix", os.name != "posix")):
        if is_left_out:
            items[:] = [item for item in items if item.get_closest_marker(marker) is None]
