"""What the package does to the process that it runs in."""

import multiprocessing
import os
import signal
import subprocess
import sys
import threading

import maplabel
import pytest

FEATURE = (
    '{"type":"Feature","properties":{"name":"a"},"geometry":{"type":"Point","coordinates":[1,2]}}\n'
)


def test_importing_needs_no_other_package():
    check = "import sys, maplabel; print({'numpy', 'matplotlib', 'geopandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True) == "set()\n"


@pytest.mark.parametrize(
    "call", [maplabel.render, lambda pipe: maplabel.convert(pipe, pipe.with_name("out.geojson"))]
)
def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_work(tmp_path, call):
    """The input never ends, and only a thread of Python's feeds it."""
    pipe = tmp_path / "endless.geojsonl"
    os.mkfifo(pipe)
    ended = []

    def feed():
        try:
            with open(pipe, "w") as out:
                out.write(FEATURE * 20_000)
                os.kill(os.getpid(), signal.SIGINT)
                for _ in range(2_000):
                    out.write(FEATURE * 1_000)
        except BrokenPipeError:
            ended.append("the reader went away")

    feeder = threading.Thread(target=feed)
    feeder.start()
    with pytest.raises(KeyboardInterrupt):
        call(pipe)
    feeder.join()
    assert ended and os.listdir(tmp_path) == [pipe.name]


def placed(path):
    return maplabel.render(path).report["placed"]


def test_a_forked_process_can_work_too(fixtures):
    towns = fixtures / "swiss-towns.shp"
    expected = placed(towns)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(placed, [towns]).get(timeout=300) == expected


def test_the_stubs_match_the_compiled_module(tmp_path):
    done = subprocess.run([sys.executable, "-m", "mypy.stubtest", "maplabel._native"], cwd=tmp_path)
    assert done.returncode == 0
