import re
import runpy
import signal
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse

from andercone import Problem


@pytest.fixture(autouse=True)
def ctrl_c():
    """A shell's background job inherits an ignored SIGINT, and some tests send one."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def data():
    """minimise x₀² + x₁ subject to x₀ + x₁ ≥ 1 and x₁ ≥ 0: x = (½, ½), with the objective ¾."""
    return {
        "c": np.array([0.0, 1.0]),
        "A": sparse.csc_array([[-1.0, -1.0], [0.0, -1.0]]),
        "b": np.array([-1.0, 0.0]),
        "P": sparse.csc_array([[2.0, 0.0], [0.0, 0.0]]),
    }


@pytest.fixture
def problem(data):
    return Problem(**data, cone={"l": 2})


@pytest.fixture
def infeasible():
    return Problem([1.0], [[-1.0], [1.0]], [-2.0, 1.0], {"l": 2})


@pytest.fixture
def unbounded():
    return Problem([-1.0], [[-1.0]], [0.0], {"l": 1})


@pytest.fixture
def endless():
    """A problem, and settings under which it takes far longer than any test waits."""
    random = np.random.default_rng(0)
    A = random.normal(size=(600, 300))
    lp = Problem(-A.T @ random.random(600), A, random.random(600), {"l": 600})
    slow = {"method": "splitting", "accelerator": "none", "metric": "fixed"}
    return lp, {"eps": 1e-14, "time_limit": 60, **slow}


@pytest.fixture
def run_manual(capsys, monkeypatch, tmp_path):
    """Runs every program on a page of the manual, and returns what they print."""
    monkeypatch.chdir(Path(__file__).parents[2])

    def run(page):
        text = Path("docs", page).read_text("utf-8")
        for program in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
            (tmp_path / "program.py").write_text(program, "utf-8")
            runpy.run_path(str(tmp_path / "program.py"), run_name="__main__")
        return capsys.readouterr().out

    return run
