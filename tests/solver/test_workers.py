"""The threads of a search."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tiltdrain.solver.workers import Workers

PATIENCE = 30  # seconds; reached only by a test that fails


@pytest.fixture
def workers(request):
    workers = Workers(request.param)
    yield workers
    workers.shut_down()
    assert workers.is_idle()


@pytest.mark.parametrize("workers", [1, 2, 4], indirect=True)
@pytest.mark.parametrize("count", [0, 1, 500])
def test_map_takes_each_item_once_and_keeps_the_order(workers, count):
    seen = []
    assert workers.map(lambda item: seen.append(item) or -item, range(count)) == [-item for item in range(count)]
    assert sorted(seen) == list(range(count))


@pytest.mark.parametrize("workers", [1], indirect=True)
def test_one_thread_is_the_caller(workers):
    assert set(workers.map(lambda _: threading.get_ident(), range(20))) == {threading.get_ident()}
    assert workers.submit_if_spare(int) is None


@pytest.mark.parametrize("workers", [2, 4, 8], indirect=True)
def test_map_uses_all_threads_and_no_more(workers):
    all_there = threading.Barrier(workers.threads, timeout=PATIENCE)

    def meet(_):
        all_there.wait()
        return threading.get_ident()

    assert len(set(workers.map(meet, range(3 * workers.threads)))) == workers.threads


@pytest.mark.parametrize("workers", [2, 4], indirect=True)
def test_map_within_jobs_that_hold_every_thread(workers):
    all_there = threading.Barrier(workers.threads, timeout=PATIENCE)

    def job():
        all_there.wait()
        return sum(workers.map(abs, range(10)))

    jobs = [workers.submit(job) for _ in range(2 * workers.threads)]
    assert {job.result(PATIENCE) for job in jobs} == {45}


@pytest.mark.parametrize("workers", [2], indirect=True)
@pytest.mark.parametrize("fails_in_caller", [False, True])
def test_a_failure_reaches_the_caller_after_all_work_has_ended(workers, fails_in_caller):
    both_there, caller, ended = threading.Barrier(2, timeout=PATIENCE), threading.get_ident(), []

    def work(item):
        both_there.wait()
        if (threading.get_ident() == caller) == fails_in_caller:
            raise MemoryError
        threading.Event().wait(0.05)
        ended.append(item)

    with pytest.raises(MemoryError):
        workers.map(work, range(2))
    assert len(ended) == 1


@pytest.mark.parametrize("workers", [2], indirect=True)
def test_spare_work_gives_way_and_holds_up_no_job(workers):
    release = threading.Event()
    try:
        workers.submit(release.wait)
        assert workers.submit_if_spare(release.wait) is not None
        assert not workers.is_crowded and workers.submit_if_spare(int) is None
        assert workers.submit(lambda: "done").result(PATIENCE) == "done"
        workers.submit(release.wait)
        assert workers.is_crowded and not workers.is_idle()
    finally:
        release.set()


@pytest.mark.parametrize("workers", [2], indirect=True)
def test_no_room_for_a_thread_is_a_lack_of_memory(workers, monkeypatch):
    def refuse(*_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(ThreadPoolExecutor, "submit", refuse)
    with pytest.raises(MemoryError):
        workers.map(abs, range(5))
