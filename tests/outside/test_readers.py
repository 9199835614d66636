"""What sim73 writes, opened by readers that are not ours. `sim73` must be on the path."""

import json
import struct
import subprocess
import tempfile
import tomllib
import unittest
from pathlib import Path

import jsonschema
from junitparser import JUnitXml
from mcap.reader import make_reader

ROOT = Path(__file__).parents[2]


class Readers(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def sim73(self, *arguments, status=0):
        ran = subprocess.run(
            ["sim73", *arguments], cwd=self.folder, capture_output=True, text=True, check=False
        )
        self.assertEqual(ran.returncode, status, ran.stdout + ran.stderr)
        return ran.stdout

    def test_mcap(self):
        self.sim73("run", "knife", "--set", "cuts=5", "--record", "run.mcap")
        with open(self.folder / "run.mcap", "rb") as file:
            reader = make_reader(file, validate_crcs=True)
            metadata = {it.name: json.loads(it.metadata["json"]) for it in reader.iter_metadata()}
            messages = list(reader.iter_messages())
        topics = {channel.topic for _, channel, _ in messages}
        self.assertEqual(topics, {"/signals", "/scene", "/bus", "/events", "/inputs"})
        self.assertTrue(all(it["passed"] for it in metadata["sim73.ending"]["verdicts"]))

        signals = [it for it in messages if it[1].topic == "/signals"]
        schema, _, last = signals[-1]
        fields = schema.data.decode().split()[1::2]
        values = dict(zip(fields, struct.unpack(f"<4x{len(fields)}d", last.data), strict=True))
        self.assertEqual(values["knife_cuts"], 5)
        self.assertEqual(signals[4000][2].log_time, 1_000_000_000)
        texts = [json.loads(it[2].data)["text"] for it in messages if it[1].topic == "/bus"]
        self.assertEqual(sum(text.startswith("Start ") for text in texts), 5)

    def test_junit(self):
        self.sim73("new", "<&\x01é>")
        (self.folder / "broken.toml").write_text("machine =")
        sets = ["--set", "board.1.axis.1.kp=20"]
        self.sim73("test", ".", "backlash", "--junit", "junit.xml", *sets, status=2)
        (suite,) = JUnitXml.fromfile(str(self.folder / "junit.xml"))
        results = {case.name: [type(it).__name__ for it in case.result] for case in suite}
        expected = {"<&é>.toml": ["Failure"], "backlash": [], "broken.toml": ["Error"]}
        self.assertEqual(results, expected)

    def test_schemas(self):
        for kind, folder in [("machine", "machines"), ("scenario", "scenarios/built-in")]:
            schema = json.loads(self.sim73("schema", kind))
            jsonschema.Draft7Validator.check_schema(schema)
            for path in (ROOT / folder).glob("*.toml"):
                file = tomllib.loads(path.read_text())
                jsonschema.validate(file, schema)
                with self.assertRaises(jsonschema.ValidationError):
                    jsonschema.validate(file | {"sede": 1}, schema)
