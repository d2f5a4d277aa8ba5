import os
import shlex
from typing import NamedTuple

import pytest

from mtreport import MissingDependencyError
from mtreport.cli import main


class Finished(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run a command line in an empty folder, and check its exit status."""
    monkeypatch.chdir(tmp_path)

    def run(command, status=0):
        with pytest.raises(SystemExit) as exit_info:
            main(shlex.split(command))
        finished = Finished(exit_info.value.code, *capsys.readouterr())
        assert finished.status == status, finished
        return finished

    return run


def pytest_runtest_setup(item):
    """Without R its tests skip, except under `make test` and in CI, where they must run."""
    if item.get_closest_marker("r") is None:
        return
    from mtreport.crosscheck import require_r

    try:
        require_r()
    except MissingDependencyError as error:
        if os.environ.get("MTREPORT_REQUIRE_R") or os.environ.get("CI"):
            raise
        pytest.skip(str(error))
