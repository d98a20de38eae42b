"""Sharing a run among workers, and repeating a check."""

from collections import deque
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness.api import shared_pool
from harness.base.errors import HarnessError
from harness.base.settings import Settings
from harness.project.discover import discover
from harness.record.storage import dumps
from harness.runner import batch, schedule
from harness.runner.pool import Pool
from harness.runner.schedule import Backlog, Schedule, neediest

SMALL = Settings(matrices=2, vertices=8)


def test_two_workers_give_the_record_of_one(normal_shader, tmp_path, need, monkeypatch):
    need("llvmpipe")
    for index, body in enumerate(["right", "wrong", "broken", "right again"] * 2):
        normal_shader(f"{index}.vert", body)
    pool, targets = shared_pool(), discover([tmp_path])
    drivers = pool.select(["llvmpipe"])
    serial = batch.run(pool, drivers, targets, SMALL, jobs=1)
    second, used, check_one = pool.worker("llvmpipe", 1), set(), batch.check_one
    second.start()

    def noting(worker, *arguments):
        used.add(worker.pid)
        return check_one(worker, *arguments)

    monkeypatch.setattr(batch, "check_one", noting)
    monkeypatch.setattr(schedule, "_START_SECONDS", 0)
    assert dumps(batch.run(pool, drivers, targets, SMALL, jobs=2)) == dumps(serial)
    assert len(used) == 2


def test_a_small_run_starts_one_worker(normal_shader, need):
    need("llvmpipe")
    targets = discover([normal_shader("a.vert"), normal_shader("b.vert")])
    with Pool() as pool:
        assert batch.run(pool, pool.select([]), targets, SMALL, jobs=8).exit_status == 0
        assert pool.worker("llvmpipe", 1).pid is None


def backlog(waiting, workers=1, **timing):
    return Backlog(deque(range(waiting)), workers, **timing)


@pytest.mark.parametrize(
    ("backlogs", "chosen"),
    [
        ({"llvmpipe": backlog(200)}, "llvmpipe"),
        ({"llvmpipe": backlog(200, seconds=[0.001])}, None),
        ({"llvmpipe": backlog(200, workers=40)}, None),
        ({"llvmpipe": backlog(1, forecast=60)}, "llvmpipe"),
        ({"webgl": backlog(200)}, None),
        ({"llvmpipe": backlog(200), "webgl": backlog(1, workers=0)}, "webgl"),
        ({"llvmpipe": backlog(200), "softpipe": backlog(200, seconds=[1])}, "softpipe"),
    ],
)
def test_a_further_worker_goes_where_it_repays_its_start(backlogs, chosen):
    assert neediest(backlogs) == chosen


def test_a_thread_that_is_not_needed_ends_with_the_run():
    shared = Schedule(["llvmpipe"], 1)
    assert shared.next_worker() == ("llvmpipe", 0)
    with ThreadPoolExecutor() as threads:
        spare = threads.submit(shared.next_worker)
        assert (shared.take("llvmpipe"), shared.take("llvmpipe")) == (0, None)
        assert spare.result(timeout=60) is None


@pytest.mark.parametrize("jobs", [0, -1, 257, "2"])
def test_a_senseless_number_of_jobs_is_refused(jobs):
    with pytest.raises(HarnessError, match="jobs must be a whole number from 1"):
        batch.run(Pool(), None, [], SMALL, jobs=jobs)


def test_repeat_marks_what_differs_between_runs(normal_shader, need):
    need("llvmpipe")
    [target], worker = discover([normal_shader("a.vert")]), shared_pool().worker("llvmpipe")
    twice = Settings(matrices=2, vertices=8, repeat=2)
    steady = batch.check_one(worker, target, twice)
    assert (steady.verdict, steady.flaky, "--repeat 2" in steady.command) == ("pass", False, True)

    class Changing:
        """The real worker, on a shader that is no longer the same for its second run."""

        name = worker.name

        def call(self, *arguments, **options):
            check = worker.call(*arguments, **options)
            normal_shader("a.vert", "wrong")
            return check

    varying = batch.check_one(Changing(), target, twice)
    assert (varying.verdict, varying.flaky) == ("fail", True)
