import os
import runpy
import signal
import sys
import threading
import time
import types
from dataclasses import replace
from functools import partial
from pathlib import Path

import dask
import distributed
import numpy as np
import pytest
from pytest import approx
from scipy import optimize, sparse

from andercone import Problem, Solver, read
from andercone.dask import Block, _blocks, _consensus, _many, solve_consensus, solve_many

EXAMPLE = str(Path(__file__).parents[1] / "examples/two_stage_plan.py")
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, **LOCAL) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def at_least(floor):
    return Problem([1.0], [[-1.0]], [-floor], {"l": 1})


def nearest(point, **reported):
    """minimise ½‖x − point‖², less its constant."""
    unit = np.eye(len(point))
    return Problem(-np.array(point), np.zeros((0, len(point))), [], {}, unit, **reported)


def test_outcomes_come_in_order_and_a_bad_problem_loses_no_other(client, infeasible, capsys):
    problems = [at_least(floor) for floor in range(70)]
    problems[3:7] = partial(at_least, 3), partial(at_least, np.nan), "text", infeasible
    outcomes = solve_many(problems, client=client)
    assert [type(error) for error in outcomes[4:6]] == [ValueError, TypeError]
    assert outcomes[6].status == "infeasible"
    for floor in {*range(70)} - {4, 5, 6}:
        assert outcomes[floor].objective == approx(floor, abs=1e-3)
    assert "2 raised errors" in capsys.readouterr().out


def test_each_update_is_of_the_original_problem(client):
    updates = [{"b": [-2.0]}, {"c": [3.0]}, {"b": [1.0, 2.0]}, {}, {"d": 1}] * 8
    outcomes = solve_many(at_least(1), updates, client=client, verbose=False)
    for first in range(0, 40, 5):
        new_b, new_c, too_long, same, unknown = outcomes[first : first + 5]
        assert [new_b.objective, new_c.objective, same.objective] == approx([2, 3, 1], abs=1e-4)
        assert (type(too_long), type(unknown)) == (ValueError, TypeError)


def test_updates_may_change_the_patterns_and_keep_the_sense_and_offset(client):
    problem = Problem([1.0, 1.0], -np.eye(2), [-1.0, -1.0], {"l": 2}, sense="max", offset=7.0)
    updates = [
        {"A": [[-1.0, -0.5], [0.0, -1.0]]},
        {"A": [[-1.0, -0.25], [0.0, -1.0]]},
        {"A": sparse.csr_array([[-2.0, 0.0], [0.0, -1.0]]), "c": None},
        {"P": [[2.0, 1.0], [1.0, 2.0]], "b": [[-2.0], [-1.0]]},
        {"A": [[-1.0, 0.0], [1.0, 0.0]]},
        {"c": [-1.0, 1.0]},
        {"P": [[2.0, 1.0], [0.5, 2.0]]},
        {"P": -np.eye(2)},
        {"A": np.ones((2, 3)), "c": np.ones(3)},
        {"c": [np.nan, 1.0]},
    ]
    outcomes = solve_many(problem, updates * 8, client=client, verbose=False)
    for first in range(0, 80, 10):
        objectives = [outcome.objective for outcome in outcomes[first : first + 6]]
        assert objectives == approx([5.5, 5.25, 5.5, -3, -np.inf, np.inf], abs=1e-4)
        assert {type(error) for error in outcomes[first + 6 : first + 10]} == {ValueError}


def test_updates_keep_the_names_and_settings(client):
    problem = read(Path(__file__).parents[2] / "data/diet.mps")
    solver = Solver(problem, ranging=True)
    solver.update(c=2 * problem.c)
    wanted = solver.solve()
    (found,) = solve_many(problem, [{"c": 2 * problem.c}], client=client, ranging=True)
    assert (found.values, found.duals) == (approx(wanted.values), approx(wanted.duals))
    assert (found.statuses, found.cost_ranges.keys()) == (wanted.statuses, wanted.values.keys())
    (plain,) = solve_many(problem, [{"c": 2 * problem.c, "A": problem.A}], client=client)
    assert (plain.values, plain.basis) == (approx(wanted.values, abs=1e-4), None)


def test_updates_need_no_answer_to_the_unchanged_problem(client, infeasible):
    (outcome,) = solve_many(infeasible, [{"b": [-2.0, 3.0], "A": infeasible.A}], client=client)
    assert outcome.objective == approx(2, abs=1e-4)


def test_outcomes_do_not_depend_on_how_updates_are_split(client, monkeypatch):
    random = np.random.default_rng(0)
    A = random.normal(size=(12, 6))
    problem = Problem(random.normal(size=6), A, np.ones(12), {"l": 12}, np.eye(6))
    updates = [{"b": 1 + random.random(12)} for _ in range(40)]
    updates[::3] = [{"A": A + 0.1 * random.normal(size=A.shape)} for _ in updates[::3]]
    spread = solve_many(problem, updates, client=client, polish=False)
    monkeypatch.setattr(_many, "_UPDATE_BATCHES_PER_THREAD", 0)
    together = solve_many(problem, updates[::-1], client=client, polish=False)[::-1]
    assert np.array_equal([it.x for it in spread], [it.x for it in together])


def test_large_batches_wait_on_the_client_until_the_workers_need_them(client, monkeypatch):
    futures, unfinished, submit = [], [], client.submit

    def counted(*arguments, **options):
        futures.append(submit(*arguments, **options))
        unfinished.append(sum(not future.done() for future in futures))
        return futures[-1]

    def slowly(floor):
        time.sleep(0.02)
        return at_least(floor)

    monkeypatch.setattr(_many, "_BYTES_AHEAD", 1)
    monkeypatch.setattr(client, "submit", counted)
    outcomes = solve_many([partial(slowly, floor) for floor in range(50)], client=client)
    assert [outcome.objective for outcome in outcomes] == approx(list(range(50)), abs=1e-3)
    assert max(unfinished) <= 2 * _many._BATCHES_AHEAD_PER_THREAD < len(futures)


def test_a_local_cluster_is_the_default(monkeypatch):
    monkeypatch.setattr(distributed.deploy.local, "CPU_COUNT", 1)
    assert solve_many([at_least(2)])[0].objective == approx(2, abs=1e-4)
    with pytest.raises(ValueError, match="No clients"):
        distributed.default_client()


def test_a_problem_that_kills_its_worker_loses_no_other(client):
    def allow_failures(count, dask_scheduler):
        dask_scheduler.allowed_failures = count

    # Each death costs the start of a process.
    client.run_on_scheduler(allow_failures, 0)
    problems = [at_least(floor) for floor in range(40)]
    problems[-1] = partial(os._exit, 1)
    try:
        *others, fatal = solve_many(problems, client=client, verbose=False)
    finally:
        client.run_on_scheduler(allow_failures, 3)
    assert isinstance(fatal, distributed.KilledWorker)
    assert [outcome.objective for outcome in others] == approx(list(range(39)), abs=1e-3)


def optimum_on_one_machine(blocks):
    """By HiGHS, on the whole problem."""
    problems, shared = [block.problem for block in blocks], len(blocks[0].shared)
    own = sparse.block_diag([problem.A[:, shared:] for problem in problems])
    A = sparse.hstack([sparse.vstack([problem.A[:, :shared] for problem in problems]), own]).tocsr()
    b = np.concatenate([problem.b for problem in problems])
    c = np.concatenate([sum(it.c[:shared] for it in problems), *(it.c[shared:] for it in problems)])
    equal = np.concatenate([np.arange(it.shape[0]) < it.cone["z"] for it in problems])
    return optimize.linprog(c, A[~equal], b[~equal], A[equal], b[equal], (None, None)).fun


def test_scenarios_reach_the_optimum_though_a_worker_dies_midway(client):
    scenario = runpy.run_path(EXAMPLE)["scenario"]
    blocks = [scenario(seed, 1 / 200) for seed in range(200)]
    client.wait_for_workers(2)
    victim = next(iter(client.nthreads()))

    def kill_a_worker(progress):
        if progress.iterations == 20:
            client.run(os._exit, 1, workers=[victim], on_error="ignore")

    plan = solve_consensus(blocks, client=client, eps=1e-3, watch=kill_a_worker, verbose=False)
    assert victim not in client.nthreads()
    assert plan.status == "solved"
    assert plan.objective == approx(optimum_on_one_machine(blocks), rel=1e-4)
    assert np.array([x[:4] for x in plan.x]) == approx(
        np.tile(plan.z, (200, 1)), rel=2e-3, abs=2e-3
    )


def test_acceleration_saves_rounds(client):
    random = np.random.default_rng(0)
    fits = [random.normal(size=(3, 6)) * np.arange(1, 7) for _ in range(4)]
    blocks = [
        Block(Problem(F[0], -np.eye(6), np.ones(6), {"l": 6}, F.T @ F), range(6)) for F in fits
    ]
    fast = solve_consensus(blocks, client=client, verbose=False)
    plain = solve_consensus(blocks, client=client, accelerator="none", max_rounds=fast.rounds)
    assert (fast.status, plain.status) == ("solved", "iteration_limit")


def test_blocks_may_share_different_variables_and_be_built_on_the_workers(client):
    reported = {"sense": "max", "offset": 1.0}
    left = Block(nearest([9.0, 1.0, 2.0], **reported), shared=[1, 2])
    right = partial(Block, nearest([5.0, 4.0], **reported), [0, 1], positions=[2, 1])
    found = solve_consensus([left, right], client=client, eps=1e-7, verbose=False)
    assert found.z == approx([1, 3, 5])
    assert np.concatenate(found.x) == approx([9, 1, 3, 5, 3])
    assert found.objective == approx(2 + (81 + 1 + 25) / 2 + 9)


def test_blocks_stay_on_their_workers(client, tmp_path):
    def build(floor):
        with (tmp_path / "builds").open("a") as log:
            print(floor, file=log)
        return Block(at_least(floor), [0])

    client.wait_for_workers(2)
    blocks = [partial(build, floor) for floor in (1, 50)]
    found = solve_consensus(blocks, client=client, accelerator="none", rho=1e-3, max_rounds=20)
    assert found.rounds == 20
    assert sorted((tmp_path / "builds").read_text().split()) == ["1", "50"]


def test_an_infeasible_block_is_named(client, infeasible, capsys):
    blocks = [Block(problem, [0]) for problem in (at_least(1), at_least(2), infeasible)]
    found = solve_consensus(blocks, client=client)
    assert (found.status, found.failed_block) == ("infeasible", 2)
    assert "block 2" in capsys.readouterr().out


def test_blocks_that_cannot_agree_are_never_called_solved(client):
    blocks = [Block(at_least(3), [0]), Block(Problem([0.0], [[1.0]], [1.0], {"l": 1}), [0])]
    found = solve_consensus(blocks, client=client, max_rounds=30, verbose=False)
    assert found.status == "iteration_limit"
    assert found.residuals.primal > 0.99


def test_mistakes_are_named(client):
    with pytest.raises(ValueError, match="shared"):
        Block(at_least(1), [1])
    with pytest.raises(ValueError, match="positions leave out 0"):
        solve_consensus([Block(at_least(1), [0], [1])], client=client)
    with pytest.raises(TypeError, match="in block 1"):
        solve_consensus([Block(at_least(1), [0]), at_least(1)], client=client)
    with pytest.raises(ValueError, match="rho"):
        solve_consensus([], rho=0)
    with pytest.raises(TypeError, match="tolerance"):
        solve_many([], tolerance=1)


def test_the_manual(client, run_manual):
    with client.as_current():
        assert "[2. 3.]" in run_manual("dask.md")


def test_the_example(client, capsys):
    with client.as_current():
        example = runpy.run_path(EXAMPLE, run_name="__main__")
    assert "expected cost" in capsys.readouterr().out
    assert example["plan"].objective == approx(optimum_on_one_machine(example["scenarios"]), 1e-4)


def test_an_exception_that_cannot_travel_becomes_its_text(client):
    class Picky(Exception):
        def __init__(self, first, second):
            super().__init__(f"{first} {second}")

    def holds_a_lock():
        raise OSError("no data", threading.Lock())

    def refuses_its_arguments():
        raise Picky("no", "data")

    def is_known_to_the_worker_alone():
        module = sys.modules["on_the_worker"] = types.ModuleType("on_the_worker")
        module.Local = type("Local", (Exception,), {"__module__": module.__name__})
        raise module.Local("no data")

    faulty = [holds_a_lock, refuses_its_arguments, is_known_to_the_worker_alone]
    first, *errors, last = solve_many([at_least(1), *faulty, at_least(2)], client=client)
    assert [first.objective, last.objective] == approx([1, 2], abs=1e-4)
    for error, name in zip(errors, ["OSError", "Picky", "Local"], strict=True):
        assert type(error) is RuntimeError
        assert name in str(error) and "no data" in str(error)


def test_a_scheduler_may_be_named_and_is_left_running(client):
    def worker_address():
        raise LookupError(distributed.get_worker().address)

    address = client.scheduler.address
    with dask.config.set({"scheduler-address": address}):
        errors = solve_many([worker_address])
    for where in (address, client.cluster):
        errors += solve_many([worker_address], client=where)
    assert {str(error) for error in errors} <= client.nthreads().keys()
    assert solve_consensus([Block(at_least(1), [0])], client=address).status == "solved"
    with pytest.raises(TypeError, match="client must be"):
        solve_many([at_least(1)], client=8786)


@pytest.fixture
def never_ends(endless):
    problem, settings = endless
    return problem, settings | {"eps": 1e-300, "time_limit": 600}


@pytest.mark.parametrize("call", ["problems", "unchanged", "updates", "consensus"])
def test_ctrl_c_frees_the_workers(client, never_ends, call):
    problem, settings = never_ends
    client.wait_for_workers(2)
    is_over = threading.Event()
    enough = any if call == "unchanged" else all
    caller = "_batch.py" if call == "updates" else "_solver.py"

    def is_solving():
        """Whether a thread of this worker is in the compiled solver."""
        frames = sys._current_frames().values()
        return any(frame.f_code.co_filename.endswith(caller) for frame in frames)

    def press_ctrl_c():
        while not is_over.wait(0.02):
            if enough(client.run(is_solving).values()):
                signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
                break

    threading.Thread(target=press_ctrl_c).start()
    # The traceback is kept, as Python's prompt keeps it.
    with pytest.raises(KeyboardInterrupt) as _kept:
        try:
            if call == "problems":
                solve_many([problem] * 2, client=client, **settings)
            elif call == "unchanged":
                solve_many(problem, [{"A": problem.A}] * 8, client=client, **settings)
            elif call == "updates":
                easy = Problem(0 * problem.c, 0 * problem.A, 0 * problem.b, problem.cone)
                update = {"A": problem.A, "b": problem.b, "c": problem.c}
                solve_many(easy, [update] * 8, client=client, **settings)
            else:
                solve_consensus([Block(problem, [0])] * 4, client=client, block_settings=settings)
        finally:
            is_over.set()
    for worker in client.nthreads():
        assert client.submit(int, workers=[worker], pure=False).result(timeout=60) == 0


def test_the_time_limit_cuts_the_first_round_short(client, never_ends):
    problem, settings = never_ends
    blocks = [Block(problem, [0, 1])] * 4
    found = solve_consensus(blocks, client=client, time_limit=0.5, block_settings=settings)
    assert (found.status, found.rounds, found.failed_block) == ("time_limit", 1, None)
    assert (found.z.shape, np.shape(found.x)) == ((2,), (4, 300))
    assert np.isnan([found.objective, found.residuals.primal]).all()


def test_a_round_that_is_cut_short_leaves_the_best_before_it(client, monkeypatch):
    blocks = [Block(nearest([point, 1.0]), [0]) for point in (1.0, 4.0, 9.0)]
    whole = solve_consensus(blocks, client=client, max_rounds=2)
    seconds = iter([np.inf, np.inf, 0.0])
    monkeypatch.setattr(_consensus._Limits, "seconds_left", lambda _: next(seconds))
    cut = solve_consensus(blocks, client=client)
    assert (cut.status, cut.rounds, cut.objective) == ("time_limit", 3, approx(whole.objective))
    assert np.array(cut.x) == approx(np.array(whole.x))
    assert cut.z[0] == approx(np.mean([x[0] for x in cut.x]))


def test_a_shard_solves_again_only_for_a_round_that_it_has_not_kept():
    shard = _blocks.Shard(0, [Block(nearest([0.0]), [0])], {}, 1e-4)
    first, second, third = (
        _blocks.Request(n, np.full(1, 2.0 * n), 1, np.inf, 1) for n in (1, 2, 3)
    )
    for request in (first, second, third):
        shard.step(request)
    assert shard.solutions(replace(first, seconds=0.0))[0] == approx(1, abs=1e-4)
    assert shard.solutions(second)[0] == approx(2, abs=1e-4)
