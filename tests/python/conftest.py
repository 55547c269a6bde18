import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

os.environ["BIMODAL_CHECK"] = "all"


@pytest.fixture(autouse=True)
def ctrl_c_reaches_python():
    """A shell starts a background job with it ignored, and CP-SAT leaves it set to kill."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(params=["alone", "workers", "executor"])
def where(request):
    """The options for each place in which a search can run."""
    with ThreadPoolExecutor(2) as executor:
        yield {"workers": {"workers": 2}, "executor": {"executor": executor}}.get(request.param, {})
