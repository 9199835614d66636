"""Times the work that users wait for, each row beside its peer. Each figure is a median.

Usage: python benches/rows.py [ROW ...], with `sim73` on the path and `pip install mujoco ./python`.
"""

import itertools
import json
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import peer
import workloads

sim73 = import_module("sim73")
constants = import_module("sim73.constants")

ROUNDS = 5
TICK_S = 250e-6
READS = 20_000
# As in `sleeps.c`.
SLEEP_S = 90
INTEGRATORS = ["direct", "rapier"]


def in_turn(*measures: Callable[[], float]) -> list[float]:
    """The measures take turns, so that the computer's changing load falls on them all."""
    rounds = [[measure() for measure in measures] for _ in range(ROUNDS)]
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def run(folder: Path, command: str) -> str:
    return subprocess.check_output(command, shell=True, cwd=folder, text=True)


def command_s(folder: Path, command: str) -> Callable[[], float]:
    return partial(seconds, partial(run, folder, command))


def tick_us(rig: Any, axes: int, span_s: float) -> Callable[[], float]:
    """The measure of 250 µs of the rig, while these axes move."""
    # Going to and fro keeps them between their limit switches.
    velocities = itertools.cycle([10_000, -10_000])

    def measure() -> float:
        velocity = next(velocities)
        for axis in range(1, axes + 1):
            rig.flex_set_op_mode(axis, constants.NIMC_VELOCITY)
            rig.flex_load_velocity(axis, velocity)
            rig.flex_start(axis, 0)
        taken_s = seconds(lambda: rig.step(span_s))
        if abs(rig.get(f"axis{axes}.velocity") - velocity) > 1_000:
            raise RuntimeError(f"an axis is not moving: {rig.why(axes)}")
        return taken_s / span_s * TICK_S * 1e6

    return measure


def tick(_: Path) -> None:
    ours = [tick_us(sim73.Rig("bench-7344", physics=it), 4, 50) for it in INTEGRATORS]
    peer_us, *ours_us = in_turn(peer.bench_step_us, *ours)
    for physics, us in zip(INTEGRATORS, ours_us, strict=True):
        print(
            f"bench-7344, {physics}: {us:.3f} µs, {peer_us / us:.1f} times MuJoCo's {peer_us:.2f}"
        )


def arm(folder: Path) -> None:
    ours = tick_us(sim73.Rig(workloads.arm(folder, links=6, driven=6)), 6, 5)
    peer_us, us = in_turn(partial(peer.arm_step_us, workloads.arm_urdf(6)), ours)
    print(f"six-joint arm: {us:.1f} µs, {peer_us / us:.2f} times MuJoCo's {peer_us:.2f}")


def cells(folder: Path) -> None:
    for name in ["pick-and-place", "scara", "knife", "welding"]:
        virtual_s = json.loads(run(folder, f"sim73 run {name} --json 2>/dev/null"))["time_s"]
        [taken_s] = in_turn(command_s(folder, f"sim73 run {name}"))
        print(f"{name}: {virtual_s / taken_s:.0f} times real time")


def rest(_: Path) -> None:
    def hour_s(physics: str) -> float:
        rig = sim73.Rig("bench-7344", physics=physics)
        rig.flex_load_target_pos(1, 1_000)
        rig.flex_start(1, 0)
        return seconds(lambda: rig.step("1 h"))

    for physics in INTEGRATORS:
        [taken_s] = in_turn(partial(hour_s, physics))
        print(f"a move and an hour at rest, {physics}: {3600 / taken_s:,.0f} times real time")


def build_program(folder: Path, name: str) -> None:
    source = Path(__file__).with_name(f"{name}.c").resolve()
    run(folder, f"sim73 sdk sdk && cc '{source}' -Isdk/include -Lsdk/lib -lFlexMotion32 -o {name}")


def sleeps(folder: Path) -> None:
    build_program(folder, "sleeps")
    for physics in INTEGRATORS:
        command = f"sim73 exec --machine bench-7344 --physics {physics} -- ./sleeps"
        [taken_s] = in_turn(command_s(folder, command))
        print(f"a sleep under exec, {physics}: {SLEEP_S / taken_s:.0f} times real time")


def calls(folder: Path) -> None:
    build_program(folder, "reads")

    def python_s(rig: Any) -> float:
        return seconds(lambda: [rig.flex_read_pos_rtn(1) for _ in range(READS)])

    for physics in INTEGRATORS:
        command = f"sim73 exec --machine bench-7344 --physics {physics} -- ./reads"
        with_s, without_s, of_python_s = in_turn(
            command_s(folder, f"{command} {READS}"),
            command_s(folder, command),
            partial(python_s, sim73.Rig("bench-7344", physics=physics)),
        )
        c_us, python_us = (with_s - without_s) / READS * 1e6, of_python_s / READS * 1e6
        print(f"flex_read_pos_rtn, {physics}: {c_us:.1f} µs under exec, {python_us:.1f} in Python")


def sweep(folder: Path) -> None:
    (folder / "short.toml").write_text(workloads.sweep_scenario(1_000))
    command = "sim73 sweep short.toml --physics direct --jobs 1"
    forked_s, from_zero_s = in_turn(
        command_s(folder, f"{command} --each m2.jammed=1"),
        command_s(folder, f"{command} --over seed=1..1000 --points 1000"),
    )
    print(f"a sweep of 1,000 runs: {forked_s:.1f} s forked, {from_zero_s:.1f} s each from zero")


def scaling(folder: Path) -> None:
    few, many = in_turn(*(tick_us(sim73.Rig(workloads.arm(folder, it, 1)), 1, 1) for it in [3, 30]))
    print(f"ten times the links: {many / few:.1f} times the time")

    def on_belt_s(parts: int) -> Callable[[], float]:
        (folder / "belt.toml").write_text(workloads.conveyor(parts))
        return partial(seconds, partial(sim73.Rig(folder / "belt.toml").step, 2))

    few, many = in_turn(on_belt_s(5), on_belt_s(50))
    print(f"ten times the parts on a belt: {many / few:.1f} times the time")

    def on_bus_us(drives: int) -> Callable[[], float]:
        (folder / "bus.toml").write_text(workloads.board("canopen", drives))
        return tick_us(sim73.Rig(folder / "bus.toml", physics="direct"), drives, 10)

    few, many, most = in_turn(on_bus_us(1), on_bus_us(10), on_bus_us(15))
    print(f"ten times the drives on a bus: {many / few:.1f} times the time")
    print(f"15 drives on a bus, direct: {TICK_S * 1e6 / most:.0f} times real time")

    def fit_s(rows: int) -> Callable[[], float]:
        (folder / f"{rows}.csv").write_text(workloads.log(rows))
        return command_s(folder, f"sim73 fit {rows}.csv --position position --command force")

    few, many = in_turn(fit_s(100_000), fit_s(1_000_000))
    print(f"ten times the log's rows: {many / few:.1f} times the time, {many:.1f} s for a million")


def main() -> None:
    rows = {row.__name__: row for row in [tick, arm, cells, rest, sleeps, calls, sweep, scaling]}
    wanted = sys.argv[1:] or list(rows)
    if not set(wanted) <= set(rows):
        sys.exit(f"the rows are {', '.join(rows)}")
    with tempfile.TemporaryDirectory() as folder:
        for name in wanted:
            rows[name](Path(folder))


if __name__ == "__main__":
    main()
