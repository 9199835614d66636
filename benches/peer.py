"""Times MuJoCo on the mechanism of bench-7344 and sim73 on the whole rig, in turn."""

import re
import statistics
import subprocess
import time
from pathlib import Path

import mujoco  # type: ignore[import-untyped, import-not-found, unused-ignore]

ROUNDS = 9
STEPS = 100_000
HALF_PLAY_RAD = 0.001745


def mechanism() -> str:
    """Four motors and loads with friction, whose backlash is the limit of a tendon."""
    bodies, tendons, motors = "", "", ""
    for n in range(4):
        for name, inertia, friction, damping in (("m", 1.1e-5, 2e-3, 5e-6), ("l", 1e-4, 4e-3, 0)):
            bodies += (
                f'<body><joint name="{name}{n}" frictionloss="{friction}" damping="{damping}"/>'
                f'<inertial pos="0 0 0" mass="1" diaginertia="{inertia} {inertia} {inertia}"/></body>'
            )
        tendons += (
            f'<fixed limited="true" range="-{HALF_PLAY_RAD} {HALF_PLAY_RAD}">'
            f'<joint joint="m{n}" coef="0.2"/><joint joint="l{n}" coef="-1"/></fixed>'
        )
        motors += f'<velocity joint="m{n}" kv="0.005"/>'
    return (
        '<mujoco><option timestep="0.00025" gravity="0 0 0"><flag contact="disable"/></option>'
        f"<worldbody>{bodies}</worldbody><tendon>{tendons}</tendon>"
        f"<actuator>{motors}</actuator></mujoco>"
    )


def mujoco_step_ns() -> float:
    model = mujoco.MjModel.from_xml_string(mechanism())
    data = mujoco.MjData(model)
    data.ctrl[:] = 31.4  # 10,000 counts/s, as in our own benchmark.
    mujoco.mj_step(model, data, nstep=1000)
    began = time.perf_counter_ns()
    mujoco.mj_step(model, data, nstep=STEPS)
    elapsed_ns = time.perf_counter_ns() - began
    if not 5 < data.qvel[1] < 7:
        raise RuntimeError("MuJoCo's load does not follow its motor")
    return elapsed_ns / STEPS


def sim73_tick_ns() -> dict[str, float]:
    command = "cargo bench --quiet --bench tick -- tick/ --output-format bencher"
    command += " --warm-up-time 0.5 --measurement-time 1.5"
    text = subprocess.check_output(command.split(), cwd=Path(__file__).parents[1], text=True)
    found = re.findall(r"tick/(\w+) .*?bench:\s+([\d,]+) ns", text, re.DOTALL)
    return {name: float(ns.replace(",", "")) for name, ns in found}


def main() -> None:
    rounds = [(sim73_tick_ns(), mujoco_step_ns()) for _ in range(ROUNDS)]
    peer_ns = statistics.median(peer for _, peer in rounds)
    print(f"MuJoCo {mujoco.__version__}: {peer_ns:.0f} ns a step")
    for physics in ("direct", "rapier"):
        ours_ns = statistics.median(ours[physics] for ours, _ in rounds)
        print(f"{physics}: {ours_ns:.0f} ns a tick, {peer_ns / ours_ns:.1f} times MuJoCo's speed")


if __name__ == "__main__":
    main()
