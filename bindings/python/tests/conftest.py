import os
import sys
from pathlib import Path

import pytest

PACKAGE_ROOT = Path(__file__).resolve().parents[1]
PUBLIC_DATA = PACKAGE_ROOT.parents[2] / "shared" / "data"

# The tests, and the processes that they start, use the checkout's package.
sys.path.insert(0, str(PACKAGE_ROOT))
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(PACKAGE_ROOT), os.environ.get("PYTHONPATH")]))
os.environ.setdefault("MPLBACKEND", "Agg")


@pytest.fixture(scope="session")
def public_data():
    if not PUBLIC_DATA.is_dir():
        pytest.skip("the public data sets are not beside the checkout")
    return PUBLIC_DATA


@pytest.fixture(scope="session")
def tables():
    return PACKAGE_ROOT.parents[1] / "tests" / "fixtures" / "tables"
