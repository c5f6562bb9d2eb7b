import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def compare(*arguments):
    command = [sys.executable, "-m", "benches.compare", *arguments]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, text=True, check=True)
    return [line.split() for line in done.stdout.splitlines() if line]


def row(rows, head):
    return next(cells[1:] for cells in rows if cells[0] == head)


def test_every_solver_is_right_on_the_families(tmp_path):
    rows = compare("problems", "--sizes", "1", "--eps", "1e-4", "--profile", tmp_path / "p.svg")
    for solver in ("andercone", "clarabel", "scs"):
        assert row(rows, solver)[:2] == ["5", "5"]
        assert f">{solver}</text>" in (tmp_path / "p.svg").read_text()


def test_every_solver_is_right_on_a_folder_of_files(tmp_path):
    rows = compare("problems", "data", "--profile", tmp_path / "p.svg")
    for solver in ("andercone", "clarabel", "scs"):
        problems, right, *_ = row(rows, solver)
        assert int(right) == int(problems) > 5


def test_sequences():
    rows = compare("sequences", "--sizes", "1", "--length", "3", "--repeats", "1")
    steps = [int(cells[3]) for cells in rows if cells[0] in ("andercone", "clarabel", "scs")]
    assert len(steps) == 6
    assert min(steps) > 0


def test_the_planted_optimum_is_found():
    _, status, recheck, error, *_ = compare("scale", "--nonzeros", "3000")[1]
    assert (status, recheck) == ("solved", "passed")
    assert float(error) < 1e-3


def test_threads_do_not_change_the_answer():
    rows = compare("threads", "--cases", "blocks-400x15", "--eps", "1e-4", "--repeats", "1")
    recheck, *_, change = row(rows, "blocks-400x15")
    assert (recheck, float(change)) == ("passed", 0.0)


def test_gradients_match_the_reference():
    small = ["--batch", "2", "--repeats", "1", "--memory", "2"]
    rows = compare("derivatives", "--solvers", "andercone", *small)
    worst = [float(cells[-1]) for cells in rows if cells[0] == "andercone"]
    assert len(worst) == 3
    assert max(worst) < 1e-4
    assert row(rows, "gain") and float(row(rows, "peak")[2]) > 0


def test_the_cluster():
    rows = compare("cluster", "--problems", "4", "--size", "1", "--scenarios", "1")
    assert [cells[1:5] for cells in rows[:2]] == [[count, "4", "of", "4"] for count in ("1,", "2,")]
    assert row(rows, "aa1-safe:")[0] == row(rows, "none:")[0] == "solved"


def test_large_models_are_solved_and_pdlp_takes_the_lp(tmp_path):
    solvers = ["--solvers", "andercone", "pdlp"]
    rows = compare("large", "--size", "0.002", *solvers, "--profile", tmp_path / "p.svg")
    assert (row(rows, "andercone")[:2], row(rows, "pdlp")[:2]) == (["6", "6"], ["6", "1"])


def test_sdpa_is_right_on_a_matrix_inequality(tmp_path):
    files = sorted((ROOT / "data").glob("*.dat-s"))
    rows = compare("problems", *files, "--solvers", "sdpa", "--profile", tmp_path / "p.svg")
    problems, right, *_ = row(rows, "sdpa")
    assert int(right) == int(problems) > 0


def test_the_specialists_are_right_on_an_lp(tmp_path):
    solvers = ["highs", "ipx", "piqp"]
    rows = compare(
        "problems", "data/diet.mps", "--solvers", *solvers, "--profile", tmp_path / "p.svg"
    )
    assert [row(rows, solver)[:2] for solver in solvers] == [["1", "1"]] * 3
    assert float(row(rows, "best")[-1]) == min(float(row(rows, solver)[-1]) for solver in solvers)
