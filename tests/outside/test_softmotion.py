"""SoftMotion against programs that are not ours. `sim73` must be on the path."""

import io
import math
import os
import random
import socket
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

import can
import canopen
from ruckig import InputParameter, Ruckig, Trajectory

COUNTS_PER_RAD = 2000 / math.tau


class Served:
    """A rig, with the line protocol on its standard streams."""

    def __init__(self, *arguments, **options):
        self.process = subprocess.Popen(
            ["sim73", "serve", "--stdio", "--physics", "direct", *arguments],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            **options,
        )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def can_port(self):
        return int(self.process.stderr.readline().rsplit(":", 1)[1])

    def quiet_can_port(self):
        """The same, once the drives' boot-up frames can no longer come between its replies."""
        self.ask("step 50ms")
        return self.can_port()

    def ask(self, request):
        print(request, file=self.process.stdin, flush=True)
        word, *values = self.process.stdout.readline().split()
        assert word == "ok", (request, values)
        return [float(value) for value in values]

    def shaft(self):
        return self.ask("get m1.motor")[0] * COUNTS_PER_RAD


def wait_until(holds):
    deadline = time.monotonic() + 30
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Patient(canopen.BaseNode402):
    """Its time-outs are by the wall clock, which a busy computer can spend on others."""

    TIMEOUT_RESET_FAULT = TIMEOUT_SWITCH_OP_MODE = TIMEOUT_CHECK_TPDO = 5
    TIMEOUT_SWITCH_STATE_FINAL = TIMEOUT_SWITCH_STATE_SINGLE = 5


class OutsideMaster(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def serve(self, *arguments, **options):
        return Served("--machine", "bench-canopen", "--cold", "--can", "0", *arguments, **options)

    def connect(self, rig):
        eds = io.StringIO(subprocess.check_output(["sim73", "eds"], text=True))
        eds.name = "drive.eds"
        network = canopen.Network()
        channel = f"socket://127.0.0.1:{rig.can_port()}"
        network.connect(interface="slcan", channel=channel, bitrate=1_000_000, sleep_after_open=0)
        node = Patient(1, canopen.import_od(eds, 1))
        network.add_node(node)
        node.sdo.RESPONSE_TIMEOUT = 5
        return node

    def map_pdos(self, node):
        node.tpdo.read()
        node.rpdo.read()
        for pdo, names in [
            (node.tpdo[1], ["Statusword", "Position actual value"]),
            (node.rpdo[1], ["Controlword", "Target position"]),
        ]:
            pdo.clear()
            for name in names:
                pdo.add_variable(name)
            pdo.trans_type, pdo.enabled = 255, True
            pdo.save()

    def test_canopen_enables_homes_and_moves_a_drive(self):
        recording, log = self.folder / "run.mcap", self.folder / "frames.log"
        home = "drive.m1.motor.home={ from = '1 rev', to = '9 rev' }"
        with self.serve("--set", home, "--record", recording) as rig:
            node = self.connect(rig)
            self.assertEqual(node.sdo["Manufacturer device name"].raw, "sim73 servo drive")
            self.map_pdos(node)
            node.nmt.state = "PRE-OPERATIONAL"
            node.setup_402_state_machine()
            node.nmt.state = "OPERATIONAL"
            wait_until(lambda: node.state == "SWITCH ON DISABLED")
            node.state = "OPERATION ENABLED"
            self.assertEqual(rig.ask("get m1.enabled"), [1])

            # The first index mark beyond the edge of the home switch, which is at 2,000.
            node.sdo["Homing method"].raw = 4
            self.assertTrue(node.homing(timeout=30))
            self.assertAlmostEqual(rig.shaft(), 2500, delta=2.5)

            node.op_mode = "PROFILED POSITION"
            node.controlword = 0x0F
            node.rpdo[1]["Target position"].raw = -7000
            node.controlword = 0x1F
            wait_until(lambda: node.statusword & 0x1400 == 0x1400)
            self.assertAlmostEqual(rig.shaft(), 2500 - 7000, delta=2.5)
            self.assertAlmostEqual(node.tpdo[1]["Position actual value"].raw, -7000, delta=2)
            with self.assertRaisesRegex(canopen.SdoAbortedError, "0x06020000"):
                node.sdo.upload(0x1234, 0)
            node.network.disconnect()

        subprocess.run(["sim73", "export", recording, log], check=True)
        with can.LogReader(log) as reader:
            frames = list(reader)
        self.assertIn(b"\x01\x01", [bytes(it.data) for it in frames if it.arbitration_id == 0])
        positions = [it.data[2:] for it in frames if it.arbitration_id == 0x181]
        last = int.from_bytes(positions[-1], "little", signed=True)
        self.assertAlmostEqual(last, -7000, delta=2)
        times = [it.timestamp for it in frames]
        self.assertEqual(times, sorted(times))

    def test_every_object_of_the_eds_can_be_read_and_has_its_size(self):
        with self.serve() as rig:
            node = self.connect(rig)
            for entry in node.object_dictionary.values():
                is_plain = isinstance(entry, canopen.objectdictionary.ODVariable)
                for variable in [entry] if is_plain else entry.values():
                    data = node.sdo.upload(variable.index, variable.subindex)
                    value = variable.decode_raw(data)
                    if variable.writable:
                        self.assertEqual(value, variable.default, variable.name)
            node.network.disconnect()

    def exchange(self, port, sent, length):
        """Gives the next bytes that come back, or fewer if the server hangs up."""
        client = self.enterContext(socket.create_connection(("127.0.0.1", port), timeout=30))
        client.sendall(sent)
        with client.makefile("rb") as reader:
            return reader.read(length)

    def test_the_port_refuses_what_is_malformed_and_goes_on(self):
        with self.serve() as rig:
            port = rig.quiet_can_port()
            bad = b"t601\rO\rt6019\r" + b"t" * 100_000 + b"\r\xff\x00\rt6011\r\n"
            self.assertEqual(self.exchange(port, bad, 6), b"\a\r\a\a\a\a")
            self.assertEqual(self.exchange(port, b"L\rt00020100\r", 2), b"\r\a")
            self.assertEqual(self.exchange(port, b"POST / HTTP/1.1\r\nO\r", 1), b"")
            answer = self.exchange(port, b"O\rr7010\r", 10)
            self.assertEqual(answer.split(), [b"t70117F"])

    def test_the_port_wants_the_token(self):
        with self.serve(env=os.environ | {"SIM73_TOKEN": "open"}) as rig:
            port = rig.quiet_can_port()
            self.assertEqual(self.exchange(port, b"O\r", 2), b"\a")
            self.assertEqual(self.exchange(port, b"auth open\rO\r", 2), b"\r\r")


class Generator(unittest.TestCase):
    def test_equal_jerks_take_the_time_that_ruckig_finds(self):
        draws = random.Random(73)
        for model, period_s in [("canopen", 0.01), ("ormec", 0.001)]:
            with Served("--machine", f"bench-{model}") as rig:
                for _ in range(60):
                    counts = round(10 ** draws.uniform(1, 4.5))
                    limits = [10 ** draws.uniform(*it) for it in [(0, 1.5), (1, 3), (1.5, 5)]]
                    with self.subTest(model=model, counts=counts, limits=limits):
                        ours = self.duration_s(rig, counts, *limits)
                        theirs = self.ruckig_s(counts / 2000, *limits)
                        self.assertAlmostEqual(ours, theirs, delta=period_s * 1.001)

    def duration_s(self, rig, counts, velocity, acceleration, jerk):
        """From the period before the set point first moves, to the last in which it does."""
        rig.ask("restart")
        for kind, value in enumerate([velocity, acceleration, acceleration, jerk, jerk]):
            rig.ask(f"call flex_load_move_constraint 1 {kind} 0,0,{value}")
        rig.ask(f"call flex_load_target_pos 1 {counts} 0xFF")
        rig.ask("step 20ms")
        rig.ask("call flex_start 1 0")
        (began,) = rig.ask("until axis1.exact_command > 0 1s")
        (ended,) = rig.ask("until axis1.command_velocity == 0 100s")
        self.assertEqual(rig.ask("get axis1.exact_command"), [counts])
        return (ended - began) / 1e9

    def ruckig_s(self, turns, velocity, acceleration, jerk):
        move, trajectory = InputParameter(1), Trajectory(1)
        move.current_position, move.target_position = [0], [turns]
        move.max_velocity, move.max_acceleration, move.max_jerk = [velocity], [acceleration], [jerk]
        Ruckig(1).calculate(move, trajectory)
        return trajectory.duration
