import importlib.util
import os
import subprocess
import sys

import pytest

SOURCE = """
import numpy as np
from ctgdb.analysis.compiled import kernel

@kernel
def double(x):
    return 2 * x

@kernel
def largest(x):
    return np.max(x)
"""


def fresh(path, monkeypatch):
    spec = importlib.util.spec_from_file_location("kernels", path)
    module = importlib.util.module_from_spec(spec)
    monkeypatch.setitem(sys.modules, "kernels", module)
    spec.loader.exec_module(module)
    return module.double


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_cache_file_is_made_again(tmp_path, monkeypatch, suffix, kept):
    path = tmp_path / "kernels.py"
    path.write_text(SOURCE)
    monkeypatch.setattr("numba.config.CACHE_DIR", str(tmp_path))
    assert fresh(path, monkeypatch)(2) == 4
    (file,) = tmp_path.rglob(f"*.{suffix}")
    file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
    for hits in (0, 1):
        double = fresh(path, monkeypatch)
        assert double(3) == 6
        assert double.stats.cache_hits.total() == hits


def test_a_cached_kernel_loads_without_the_compiler(tmp_path):
    (tmp_path / "kernels.py").write_text(SOURCE)
    script = "from kernels import *; import sys; print(largest(np.arange(3)), 'numba.np.arraymath' in sys.modules)"
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    for expected in ("2 True\n", "2 False\n"):
        assert (
            subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True)
            == expected
        )
