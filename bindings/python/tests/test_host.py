"""A good guest in Python: forks, threads, Ctrl-C, progress and loading."""
import contextlib
import functools
import io
import math
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import CancelledError, ThreadPoolExecutor

import numpy as np
import pytest

import optdes
from optdes._native import progress as _progress


def threaded_r2(model):
    return model.design(5, target="trajectory", search="exact", threads=2).r2


@functools.cache
def rough_model(size=400):
    """Nearly white noise, on which no bound bites, so an exact search of many points never ends."""
    factor = np.random.default_rng(0).normal(size=(size, size))
    return optdes.Model(np.arange(size), factor @ factor.T, 1.0)


@functools.cache
def large_pilot():
    return optdes.simulate(6000, visits=(8, 12), continuous=True)


@functools.cache
def dense_model():
    return optdes.fit(optdes.simulate(1000, grid_size=201), method="sample")


def endless(**options):
    return rough_model().design(12, search="exact", **options)


@contextlib.contextmanager
def signal_soon(number, handler, delay=0.15):
    """Sends this process a signal while the block runs, and gives the CPU time at which it did."""
    sent = []
    timer = threading.Timer(delay, lambda: (sent.append(time.process_time()), os.kill(os.getpid(), number)))
    previous = signal.signal(number, handler)
    timer.start()
    try:
        yield sent
    finally:
        timer.cancel()
        timer.join()
        signal.signal(number, previous)


@pytest.mark.skipif(sys.platform != "linux", reason="forks are supported on Linux alone")
def test_forked_children_can_search_after_their_parent():
    model = optdes.simulation_model()
    expected = threaded_r2(model)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(threaded_r2, [model] * 4).get(60) == [expected] * 4
        assert pool.apply_async(optdes.design, (optdes.simulate(30, visits=6), 2)).get(60).proven


def test_threads_share_models_and_keep_their_own_errors():
    model = optdes.simulation_model()

    def work(number):
        pilot = optdes.simulate(20, grid_size=8, seed=number)
        with pytest.raises(optdes.InputError, match=f"p = {100 + number} "):
            model.design(100 + number)
        return model.design(1 + number % 4).r2, optdes.design(pilot, 2).r2

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(work, range(24))) == list(map(work, range(24)))


def test_python_runs_while_the_kernel_works():
    # The call ends before the first callback is due, so only a released GIL lets the other thread count.
    model, ticks, done = rough_model(60), [], threading.Event()

    def count():
        while not done.wait(0.001):
            ticks.append(time.monotonic())

    counter = threading.Thread(target=count)
    counter.start()
    try:
        for _ in range(50):
            start = time.monotonic()
            model.design(12, search="exact", time_limit=0.04, threads=1, progress=False)
            if sum(start + 0.005 < tick < start + 0.035 for tick in ticks) >= 5:
                return
        pytest.fail("no other thread ran during a search")
    finally:
        done.set()
        counter.join()


def on_threads():
    with ThreadPoolExecutor(1) as pool:
        dense_model().bootstrap(3, 50000, executor=pool)


LONG_CALLS = {
    "exact search": lambda: endless(threads=1),
    "exact search without progress": lambda: endless(threads=1, progress=False),
    "threaded search": lambda: endless(threads=2),
    "exchange": lambda: rough_model(800).design(100, search="exchange", threads=1),
    "alternatives": lambda: rough_model().alternatives(12, search="exact", threads=1),
    "choose_p": lambda: rough_model().choose_p(12, search="exact", threads=1),
    "earliest": lambda: rough_model().earliest(12, search="exact", threads=1),
    "compare": lambda: rough_model().evaluate(np.arange(100), threads=1).compare(draws=100000),
    "smooth": lambda: optdes.fit(large_pilot(), method="smooth", grid=2000, threads=1),
    "likelihood": lambda: optdes.fit(large_pilot(), method="likelihood", grid=2000, threads=1),
    "ridge": lambda: dense_model().design(4, ridge=np.geomspace(0.1, 10, 1000), threads=1),
    "cross_validate": lambda: dense_model().cross_validate(4, folds=1000, threads=1),
    "bootstrap": lambda: dense_model().bootstrap(3, 50000, threads=1),
    "bootstrap on an executor": on_threads,
}


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_a_long_call(name, capfd):
    rough_model(), rough_model(800), large_pilot(), dense_model()
    with signal_soon(signal.SIGINT, signal.default_int_handler) as sent, pytest.raises(KeyboardInterrupt):
        LONG_CALLS[name]()
    # Work done, not the clock, so that a busy machine cannot fail this.
    assert time.process_time() - sent[0] < 0.5
    assert optdes.simulation_model().design(3, target="trajectory").r2 == pytest.approx(0.7638270259)
    assert capfd.readouterr() == ("", "")


@pytest.mark.skipif(os.name != "posix", reason="it sends signals")
def test_any_signal_handlers_exception_gets_through():
    with signal_soon(signal.SIGTERM, lambda *_: sys.exit(3)), pytest.raises(SystemExit):
        endless()


def test_a_callback_sees_the_gap_and_can_cancel_a_search():
    reports = []

    def listen(stage, fraction, gap):
        reports.append((threading.get_ident(), stage, gap))
        return not math.isnan(gap)

    design = endless(progress=listen, threads=2)
    assert (design.stop_reason, design.proven, len(design.times)) == ("cancelled", False, 12)
    assert design.r2 < design.bound <= 1 and "cancelled" in str(design)
    assert {thread for thread, _, _ in reports} == {threading.get_ident()}
    assert isinstance(reports[-1][1], str) and 0 < reports[-1][2] <= 1


def test_other_cancelled_calls_raise():
    with pytest.raises(CancelledError):
        dense_model().bootstrap(3, 50000, progress=lambda *_: True)


def test_a_callbacks_exception_is_raised_after_the_call():
    with pytest.raises(ZeroDivisionError):
        endless(progress=lambda *_: 1 / 0)


def test_a_callback_may_call_optdes():
    inner = []
    endless(progress=lambda *_: inner.append(endless(time_limit=0.1).stop_reason) or True)
    assert inner == ["time_limit"]


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("with_tqdm", [True, False])
@pytest.mark.parametrize("stream, progress, quiet_seconds, shown", [
    (Terminal, None, 0.01, True), (Terminal, None, 60, False), (io.StringIO, None, 0.01, False),
    (io.StringIO, True, 60, True), (Terminal, False, 0.01, False),
])
def test_when_the_bar_appears(monkeypatch, with_tqdm, stream, progress, quiet_seconds, shown):
    if with_tqdm:
        pytest.importorskip("tqdm")
    else:
        monkeypatch.setitem(sys.modules, "tqdm.auto", None)
    monkeypatch.setattr(_progress, "_QUIET_SECONDS", quiet_seconds)
    with contextlib.redirect_stderr(stream()) as output:
        endless(time_limit=0.2, progress=progress)
    assert (" s" in output.getvalue()) == shown
    assert output.getvalue().split("\r")[-1].strip() == ""


def run_python(program, **environment):
    return subprocess.run([sys.executable, "-c", program], env={**os.environ, **environment}, capture_output=True,
                          text=True, timeout=120)


def test_only_numpy_is_needed():
    child = run_python("import sys, optdes; print(optdes.design(optdes.simulate(30), 2).summary(), file=sys.stderr);"
                       "print(*{'pandas', 'matplotlib', 'scipy', 'sklearn', 'tqdm', 'openpyxl'} & set(sys.modules))")
    assert (child.returncode, child.stdout.strip()) == (0, "")


def test_a_missing_library_says_what_was_tried(tmp_path):
    child = run_python("import optdes; optdes.info()", OPTDES_LIBRARY=str(tmp_path / "absent.so"))
    assert "ImportError" in child.stderr and str(tmp_path / "absent.so") in child.stderr


def test_a_library_of_another_version_is_refused():
    child = run_python("import optdes; optdes._native.library.VERSION = '9.9.9'; optdes.info()")
    assert f"is OptDes {optdes.__version__}, but this package is 9.9.9" in child.stderr


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_running_out_of_memory_is_an_error():
    child = run_python("""
import resource, optdes
in_use = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (in_use + (400 << 20), resource.getrlimit(resource.RLIMIT_AS)[1]))
try:
    optdes.simulate(900000)
except MemoryError as error:
    print("Out of memory" in str(error) and optdes.simulation_model().design(2).proven)
""")
    assert (child.returncode, child.stdout.strip()) == (0, "True")


def test_warnings_point_at_the_users_line():
    with pytest.warns(optdes.OptDesWarning, match="No design") as caught:
        optdes.simulation_model().choose_p(2, r2=0.9999)
    assert [warning.filename for warning in caught] == [__file__]
