"""The programs here are run under the real apitrace, on llvmpipe."""

import shutil

import pytest

collect_ignore_glob = ["programs/*"]


@pytest.fixture(scope="session")
def apitrace(missing, need):
    need("llvmpipe")
    return shutil.which("apitrace") or missing("apitrace is not installed")
