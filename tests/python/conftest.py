import os
import signal

import pytest

os.environ["BIMODAL_CHECK"] = "all"


@pytest.fixture(autouse=True)
def ctrl_c_reaches_python():
    """A shell starts a background job with it ignored, and CP-SAT leaves it set to kill."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
