import signal

import pytest

# A shell starts a background job with Ctrl-C ignored, and the tests of it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def ctrl_c_reaches_python():
    """CP-SAT, which some tests compare with, leaves SIGINT set to kill the process."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
