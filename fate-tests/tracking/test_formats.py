"""The freed, chan and opentrackio formats."""

import json
import math
import random
import unittest

from raw.formats import EXAMPLE, EXAMPLE_FREED, FormatCase, freed, lens, sdi_frames
from bsf.model import encode, position, rdd18_packets, rdd18_set
from harness import sample

PARSER_VECTORS = bytes.fromhex("D1 00 DF78AA 0047EF 000000 000000 000000 000000 004000 001501 D1FF 12"
                               "D1 00 2198D8 FFEB94 000000 000000 000000 000000 0028C6 0013B9 D1FF D6")


def rotation(axis, degrees):
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    i, j = {"x": (1, 2), "y": (2, 0), "z": (0, 1)}[axis]
    matrix = [[float(row == column) for column in range(3)] for row in range(3)]
    matrix[i][i], matrix[i][j], matrix[j][i], matrix[j][j] = cos, -sin, sin, cos
    return matrix


def in_camera(point, origin, turns):
    """A world point in the axes of a camera that was turned about its own axes, in this order."""
    vector = [p - o for p, o in zip(point, origin)]
    for axis, degrees in turns:
        vector = [sum(a * b for a, b in zip(row, vector)) for row in rotation(axis, -degrees)]
    return vector


class Tracking(FormatCase):
    def test_worked_example(self):
        name = self.words_file([[position(1, EXAMPLE)]])
        self.assertEqual(self.ffmpeg("-i", name, "-f", "chan", "-").text, "1 -1 1.5 -3 -10 30 -5\n")
        self.assertEqual(self.ffmpeg("-i", name, "-f", "freed", "-").data, EXAMPLE_FREED)
        transform, = self.samples("-i", name)[0]["transforms"]
        self.assertEqual(transform["translation"], {"x": -1, "y": 3, "z": 1.5})
        self.assertEqual(transform["rotation"], {"pan": 30, "tilt": -10, "roll": 5})
        words = self.ffmpeg("-i", self.write("in.freed", EXAMPLE_FREED), "-f", "st291", "-").data
        self.assertEqual(words, encode("words", [position(1, EXAMPLE)]))
        ahead = in_camera((1 + 0.4924, 1.5 - 0.1736, 3 + 0.8529), (1, 1.5, 3), zip("yxz", (30, 10, 5)))
        self.assertLess(math.dist(ahead, (0, 0, 1)), 1e-3)

    def test_a_point_projects_to_the_same_place(self):
        """In each system: how far the point is to the right of the camera, above it and ahead of it."""
        rng = random.Random(315)
        poses = [[rng.uniform(-20, 20) for _ in range(3)] + [rng.uniform(-360, 360) for _ in range(3)]
                 for _ in range(200)]
        name = self.words_file([[position(1, dict(enumerate(pose, 1)))] for pose in poses])
        messages = self.ffmpeg("-i", name, "-f", "freed", "-").data
        outputs = list(zip(poses, self.table("-i", name), self.samples("-i", name), range(0, len(messages), 29)))
        self.assertEqual(len(outputs), len(poses))
        for pose, chan, track, at in outputs:
            left, up, forward = (rng.uniform(-20, 20) for _ in range(3))
            x, y, z = in_camera((left, up, forward), pose[:3], zip("yxz", pose[3:]))
            want = (-x, y, z)

            x, y, z = in_camera((-left, up, -forward), chan[1:4], zip("yxz", (chan[5], chan[4], chan[6])))
            self.assertLess(math.dist((x, y, -z), want), 1e-3)

            place, turn = (track["transforms"][0][key] for key in ("translation", "rotation"))
            x, y, z = in_camera((-left, forward, up), [place[key] for key in "xyz"],
                                zip("zxy", (turn["pan"], turn["tilt"], turn["roll"])))
            self.assertLess(math.dist((x, z, y), want), 1e-3)

            units = [int.from_bytes(messages[at + i:at + i + 3], "big", signed=True) for i in range(2, 20, 3)]
            pan, tilt, roll = (unit / 32768 for unit in units[:3])
            self.assertTrue(abs(pan) <= 180 and abs(tilt) <= 90 and abs(roll) <= 180)
            x, y, z = in_camera((-left, forward, up), [unit / 64000 for unit in units[3:]],
                                zip("zxy", (-pan, tilt, roll)))
            self.assertLess(math.dist((x, z, y), want), 1e-3)

    def test_freed_from_another_parser(self):
        name = self.write("in", PARSER_VECTORS)
        self.assertEqual([(round(-row[5], 4), round(row[4], 4)) for row in self.table("-i", name)],
                         [(-65.0573, 0.562), (67.1941, -0.1595)])
        self.ffmpeg("-i", name, "out.st291")
        self.assertEqual(self.ffmpeg("-i", "out.st291", "-f", "freed", "-").data, PARSER_VECTORS)

    def test_freed_survives_to_its_limits(self):
        rng = random.Random(1)
        data = b""
        for i in range(300):
            limits = [180 * 32768 - 1, 90 * 32768, 180 * 32768 - 1] + [2 ** 23 - 1] * 3
            units = [rng.randint(limit - 2000 * i, limit) * rng.choice((-1, 1)) for limit in limits]
            message = b"\xd1\7" + b"".join(unit.to_bytes(3, "big", signed=True) for unit in units) + rng.randbytes(8)
            data += message + bytes([(0x40 - sum(message)) % 256])
        self.assertEqual(self.ffmpeg("-i", self.write("in.freed", data), "-f", "freed", "-").data, data)

    def test_freed_cameras_and_fields(self):
        data = b"".join(freed(camera, 10 * camera + i) for i in range(4) for camera in (1, 2))
        name = self.write("in.freed", data)
        result = self.ffmpeg("-i", name, "-f", "chan", "-")
        self.assertIn("Of the cameras 1, 2, only 1", result.log)
        self.assertEqual([row[5] for row in self.table("-i", name, "-camera", 2)], [20, 21, 22, 23])
        self.assertEqual([row[5] for row in self.table("-both_fields", 1, "-i", name)], [10, 12])
        self.assertEqual(self.ffmpeg("-both_fields", 1, "-i", name, "-f", "freed", "-").data, data)
        self.assertEqual([(s["timing"]["timecode"]["subFrame"], s["transforms"][0]["rotation"]["pan"])
                          for s in self.samples("-both_fields", 1, "-i", name, "-both_fields", 1)],
                         [(0, 10), (1, 11), (0, 12), (1, 13)])
        self.assertIn("no camera 3. The input has: 1, 2",
                      self.ffmpeg("-i", name, "-camera", 3, "out.chan", fails=True).log)

    def test_damaged_freed_keeps_time(self):
        messages = [freed(1, i) for i in range(6)]
        messages[2] = messages[2][:1] + b"\x09" + messages[2][2:]
        name = self.write("in.freed", b"".join(messages[:4]) + b"noise" + b"".join(messages[4:]) + b"\xd1\1")
        result = self.ffmpeg("-i", name, "-f", "chan", "-")
        self.assertEqual([line.split()[::5] for line in result.text.splitlines()],
                         [[str(i + 1), str(i)] for i in (0, 1, 3, 4, 5)])
        for message in "frame 2 at offset 58: a FreeD message with a wrong checksum", "offset 116", "cut off":
            self.assertIn(message, result.log)
        self.assertEqual(self.ffmpeg("-i", name, "-f", "freed", "-").data,
                         b"".join(freed(1, i) for i in (0, 1, 1, 3, 4, 5)))
        self.assertIn("no FreeD D1", self.ffmpeg("-f", "freed", "-i", self.write("text", b"hello" * 20), "out.chan",
                                                 fails=True).log)

    def test_too_far_for_freed(self):
        name = self.words_file([[position(1, {3: 131})], [position(1, {3: 132})]])
        self.assertIn("Frame 1, camera 1: z_m is 132", self.ffmpeg("-i", name, "out.freed", fails=True).log)

    def test_parameters_that_are_not_sent_keep_their_values(self):
        name = self.words_file([[position(1, {2: 2, 10: 40})], [], [position(1, {4: 5})]])
        self.assertEqual(self.table("-i", name, "-start_number", 1001),
                         [[1001, 0, 2, 0, 0, 0, 0, 40], [1003, 0, 2, 0, 0, 5, 0, 40]])

    def test_a_time_address_decides_the_line(self):
        """The tracker is two frames late, and then its clock jumps."""
        name = self.words_file([[position(1, {4: i, 14: bytes([i, 0, 0, 0x10 + (i == 5)])})] for i in range(6)])
        self.assertEqual([(row[0], row[5]) for row in self.table("-i", name, "-timecode", "10:00:00:02")],
                         [(1, 2), (2, 3), (3, 4), (6, 5)])

    def test_streams_at_other_rates(self):
        self.words_file([rdd18_packets(lens(1))] * 12)
        self.write("in.freed", b"".join(freed(1, i) for i in range(5)))
        samples = self.samples("-framerate", 60, "-i", "in.st291", "-i", "in.freed")
        self.assertEqual([s["transforms"][0]["rotation"]["pan"] for s in samples], [0, 0, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4])
        self.write("in.csv", b"time_s,campos_y_m\n0,1\n0.07,2\n0.2,3\n")
        self.assertEqual([row[2] for row in self.table("-i", "in.csv")], [1, 1, 2, 2, 2, 3])

    def test_no_position_is_an_error(self):
        name = self.words_file([rdd18_packets(lens(1))])
        self.assertIn("no frame has a camera position", self.ffmpeg("-i", name, "out.chan", fails=True).log)


class OpenTrackIO(FormatCase):
    def validate(self, samples):
        try:
            import jsonschema
        except ImportError as error:
            raise unittest.SkipTest("jsonschema is not installed") from error
        validator = jsonschema.Draft202012Validator(json.loads(sample("opentrackio/schema.json").read_text()))
        self.assertTrue(samples)
        for one in samples:
            validator.validate(one)

    def test_lens_and_pose_from_two_streams(self):
        sets = rdd18_set(1, (0x8000, b"\xc0\x00"), (0x8005, b"\xd0\x32"), (0x8007, b'a "b"\n\xff\0'))
        self.words_file([rdd18_packets(sets)] * 2)
        self.write("in.freed", EXAMPLE_FREED * 3)
        samples = self.samples("-i", "in.st291", "-i", "in.freed", "-timecode", "10:00:00:24",
                               "-source_id", "FC9BC480-02bd-4bd0-96c7-bce47197f720")
        self.assertEqual([s.get("lens") for s in samples], [{"fStop": 4, "pinholeFocalLength": 50}] * 2 + [None])
        self.assertEqual([s["transforms"][0]["rotation"]["pan"] for s in samples], [30] * 3)
        self.assertEqual(samples[0]["protocol"], {"name": "OpenTrackIO", "version": [1, 0, 1]})
        self.assertEqual(samples[0]["static"], {"lens": {"model": 'a "b"\n\\xff'}})
        self.assertEqual([(s["timing"]["sequenceNumber"], s["timing"]["timecode"]["frames"]) for s in samples],
                         [(0, 24), (1, 0), (2, 1)])
        self.validate(samples)

    def test_values_that_the_schema_forbids_are_left_out(self):
        sets = rdd18_set(1, (0x8001, b"\0\0"), (0x8005, b"\xff\xff"), (0x8007, b"\0\0"), (0x800a, b"\0\0"))
        sets += rdd18_set(2, (0x8105, b"\x5d\xc0"), (0x8106, bytes(8)), (0x8108, b"\0\1\0\0"), (0x810b, b"\0\0"))
        pose = position(0, {7: 10, 8: 50, 9: 100, 10: 90, 11: 0, 12: 2.8, 14: b"\x44\x83\2\1"})
        one, = self.samples("-framerate", "60000/1001", "-i", self.words_file([[*rdd18_packets(sets), pose]]))
        self.assertEqual(one["lens"], {"fStop": 2.8, "pinholeFocalLength": 12, "encoders": {"focus": 1}})
        self.assertEqual(one["globalStage"], {"E": 0, "N": 0, "U": 0, "lat0": 50, "lon0": 10, "h0": 100})
        self.assertEqual(one["timing"]["timecode"], {"hours": 1, "minutes": 2, "seconds": 3, "frames": 9,
                                                     "frameRate": {"num": 60000, "denom": 1001}, "dropFrame": True})
        self.assertNotIn("static", one)
        self.validate([one])

    def test_real_cameras(self):
        for path in sample("rdd18/sdi").glob("*.anc.txt"):
            self.validate(self.samples("-i", self.words_file(sdi_frames(path))))
        samples = self.samples("-i", sample("rdd18/sony_xavc_anc.mxf"))
        self.assertEqual({(s["lens"]["fStop"], s["lens"]["focusDistance"]) for s in samples}, {(5.6, 3.1)})
        self.validate(samples)
