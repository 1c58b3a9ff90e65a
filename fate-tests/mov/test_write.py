"""The rtmd track, its time code track and the clip's XML, against a camera's file and ExifTool."""

import struct

from harness import peer, sample
from write.counting import MPEG2, CountingCase, sets
from mov.mp4_file import Mp4, boxes, find, sets_of, timecode_of
from mxf.mxf_file import Mxf

XML = b'<?xml version="1.0"?>\n<NonRealTimeMeta><Device manufacturer="Sony" modelName="ILME-FX3"/></NonRealTimeMeta>\n'


def box(kind, *parts):
    return struct.pack(">I4s", 8 + sum(map(len, parts)), kind) + b"".join(parts)


def camera_sample(number):
    header = bytes.fromhex("001c01000aa32141f001001000") + struct.pack(">BBBHH8x", 10, 20, 30 + number // 25,
                                                                       number % 25, 25)
    return (header + sets(number) + struct.pack(">HH4s", 0xf010, 4, b"keep") + b"\xff\xff\0\0").ljust(256, b"\0")


class Rtmd(CountingCase):
    def camera_clip(self, count):
        (self.dir / "samples.klv").write_bytes(b"".join(camera_sample(n) for n in range(count)))
        self.ffmpeg(*self.pictures(count), "-i", "samples.klv", "-map", "0", "-map", "1", *MPEG2, "camera.mp4")
        with open(self.dir / "camera.mp4", "ab") as file:
            file.write(box(b"meta", bytes(4), box(b"hdlr", bytes(8), b"nrtm", bytes(13)),
                           box(b"xml ", bytes(4), XML, b"\0")))
        return "camera.mp4"

    def timecode(self, name):
        frame = int.from_bytes(Mp4(self.read(name)).track("tmcd").samples[0], "big")
        return f"{frame // 90000:02}:{frame // 1500 % 60:02}:{frame // 25 % 60:02}:{frame % 25:02}"

    def test_track_follows_the_video(self):
        for carrier in ("mp4", "mov"):
            with self.subTest(carrier):
                out = Mp4(self.read(self.clip(carrier, 7, rate="30000/1001")))
                video, track = out.track("vide"), out.track("meta")
                self.assertEqual((track.timescale, track.durations), (video.timescale, video.durations))
                self.assertEqual(find(track.box, "tref/cdsc"), video.id.to_bytes(4, "big"))
                self.assertEqual(find(video.box, "tref/tmcd"), out.track("tmcd").id.to_bytes(4, "big"))

    def test_boxes_are_the_cameras(self):
        camera = sample("rdd18/sony_fx3_rtmd.mp4").read_bytes()
        theirs = [trak for kind, trak in boxes(find(camera, "moov")) if kind == "trak"][2]
        ours = Mp4(self.read(self.clip("mp4", 3))).track("meta").box
        for path in ("tref", "uuid", "mdia/hdlr", "mdia/minf/nmhd", "mdia/minf/dinf", "mdia/minf/stbl/stsd"):
            self.assertEqual(find(ours, path), find(theirs, path), path)
        for path in ("mdia", "mdia/minf", "mdia/minf/stbl"):
            self.assertEqual(*([kind for kind, _ in boxes(find(trak, path))] for trak in (ours, theirs)))

    def test_samples_and_xml_are_copied_unchanged(self):
        source = self.camera_clip(9)
        for name, options in (("a.mp4", ("-c", "copy")), ("b.mov", MPEG2),
                              ("c.mp4", ("-c", "copy", "-movflags", "faststart"))):
            with self.subTest(name):
                self.assertEqual(self.ffmpeg("-i", source, "-map", "0", *options, name).log, "")
                self.assertEqual(Mp4(self.read(name)).track("meta").samples, [camera_sample(n) for n in range(9)])
                meta = find(self.read(name), "meta")[4:]
                self.assertEqual((find(meta, "hdlr")[8:12], find(meta, "xml ")[4:]), (b"nrtm", XML + b"\0"))
                self.assertEqual(self.timecode(name), "10:20:30:00")

    def test_changed_sets_keep_the_rest_of_the_sample(self):
        (self.dir / "lens.csv").write_text("frame,f_number\n0,8\n")
        self.ffmpeg("-i", self.camera_clip(3), "-i", "lens.csv", "-map", "0", "-map", "1", "-c", "copy", "out.mp4")
        self.assertEqual(Mp4(self.read("out.mp4")).track("meta").samples,
                         [camera_sample(n).replace(b"\xc0\x00", b"\xa0\x00") for n in range(3)])

    def test_time_code_track_matches_the_samples_after_a_cut(self):
        source = self.camera_clip(40)
        for before, after in ((("-ss", "1.2"), MPEG2), ((), ("-ss", "1.2", *MPEG2)), (("-ss", "1.2"), ("-c", "copy"))):
            with self.subTest(before=before, after=after):
                self.ffmpeg(*before, "-i", source, "-map", "0", *after, "out.mp4")
                self.assertEqual((self.shown("out.mp4")[0], self.timecode("out.mp4")), (30, "10:20:31:05"))
        self.ffmpeg("-i", source, "-map", "0", "-c", "copy", "-timecode", "01:00:00:00", "out.mp4")
        self.assertEqual(self.timecode("out.mp4"), "01:00:00:00")

    def test_new_samples_count_the_time_code(self):
        name = self.clip("mp4", 4, "-timecode", "23:59:59:23")
        self.assertEqual(self.timecode(name), "23:59:59:23")
        self.assertEqual([timecode_of(data) for data in Mp4(self.read(name)).track("meta").samples],
                         ["23:59:59:23", "23:59:59:24", "00:00:00:00", "00:00:00:01"])
        name = self.clip("mp4", 3, "-timecode", "00:00:59;29", rate="30000/1001")
        self.assertEqual([timecode_of(data) for data in Mp4(self.read(name)).track("meta").samples],
                         ["00:00:59:29", "00:01:00:02", "00:01:00:03"])

    def test_other_targets_name_what_they_leave_out_once(self):
        source = self.camera_clip(5)
        for name in ("out.mxf", "out.ts"):
            log = self.ffmpeg("-i", source, "-map", "0:v", "-map", "0:d", "-c", "copy", name).log
            self.assertEqual([log.count("outside the RDD 18 sets (F010)"), log.count("XML")],
                             [1, int(not name.endswith("mxf"))], log)
        self.assertEqual(Mxf(self.read("out.mxf")).units[1].timecode, "10:20:30:01")

    def test_a_drop_frame_time_code_follows_a_cut(self):
        source = self.clip("mp4", 8, "-timecode", "00:00:59;27", rate="30000/1001")
        self.ffmpeg("-i", source, "-map", "0", "-ss", "0.133", *MPEG2, "out.mp4")
        self.assertEqual(self.probe("-show_streams", "out.mp4")["streams"][0]["tags"]["timecode"], "00:01:00;03")

    def test_drop_frame_ends_with_the_rate_that_has_it(self):
        inputs = "-i", self.clip("mp4", 4, "-timecode", "01:00:00;12", rate="30000/1001")
        self.ffmpeg(*inputs, "-map", "0", "-r", "25", "out.mxf")
        self.assertEqual(Mxf(self.read("out.mxf")).units[0].timecode, "01:00:00:10")

    def test_filters_for_all_data_streams_pass_over_the_time_code_track(self):
        source = self.clip("mp4", 3)
        for name in ("out.mp4", "out.nut"):
            self.ffmpeg("-i", source, "-map", "0", *(("-map", "-0:2") if "nut" in name else ()), "-c", "copy", "-bsf:d",
                        "acq_metadata=strip=serials", name)
            self.assertNotIn(b"acq.", self.read(name))
        self.assertEqual(self.counted("out.mp4", "mp4"), [0, 1, 2])

    def test_fragments_through_a_pipe(self):
        source = self.camera_clip(40)
        for flags in ("frag_keyframe", "frag_keyframe+empty_moov", "frag_keyframe+delay_moov"):
            with self.subTest(flags):
                piped = self.ffmpeg("-ss", "1", "-i", source, "-map", "0", *MPEG2, "-movflags", flags, "-f", "mp4", "-")
                (self.dir / "out.mp4").write_bytes(piped.data)
                frames = self.probe("-select_streams", "v", "-show_frames", "out.mp4")["frames"]
                self.assertEqual([int(frame["tags"]["acq.iso"]) - 100 for frame in frames], list(range(25, 40)))
                dump = self.stock_ffmpeg("-i", "out.mp4", "-map", "0:d:0", "-c", "copy", "-f", "data", "-")
                self.assertEqual(dump.data, b"".join(camera_sample(n) for n in range(25, 40)))

    def test_exiftool_reads_every_frame(self):
        for carrier in ("mp4", "mov"):
            text = self.execute(peer("exiftool"), "-ee", "-a", "-s3", "-ISO", self.clip(carrier, 5)).text
            self.assertEqual(text.split(), ["100", "101", "102", "103", "104"])

    def test_a_cameras_sample_through_mxf_and_back(self):
        data = sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
        (self.dir / "fx3.klv").write_bytes(data * 3)
        self.ffmpeg(*self.pictures(3), "-i", "fx3.klv", "-map", "0", "-map", "1", "out.mxf")
        self.ffmpeg("-i", "out.mxf", "-map", "0", "-c", "copy", "out.mp4")
        self.assertEqual(self.carried("out.mp4", "mp4"), [sets_of(data)] * 3)
        text = self.execute(peer("exiftool"), "-ee", "-a", "-s3", "-FNumber", "-ISO", "out.mp4").text
        self.assertEqual(sorted(text.split()), ["2500"] * 3 + ["4.0"] * 3)
