"""MXF structure: system items, the reserve and the index, against our parser, stock FFmpeg and MediaInfo."""

import random
import re
from itertools import product

from bsf import model
from harness import peer
from write.counting import CARRIERS, DV, MPEG2, PAL, SOUND, CountingCase, caption, sets
from mxf.mxf_file import KAG, Mxf

D10 = (*PAL, "-c:v", "mpeg2video", "-g", "1", "-flags", "+ildct+low_delay", "-dc", "10", "-non_linear_quant", "1",
       "-intra_vlc", "1", "-qmin", "1", "-qmax", "12", "-pix_fmt", "yuv422p", "-b:v", "30M", "-minrate", "30M",
       "-maxrate", "30M", "-bufsize", "1200000", "-rc_init_occupancy", "1200000", "-rc_max_vbv_use", "1",
       "-rc_min_vbv_use", "1", "-f", "mxf_d10")
ALL = ("-acq_carriage", "system+gc+anc")


class Structure(CountingCase):
    def write(self, frames, *options):
        """Returns the log. There are two sound tracks of different sizes, or for D-10 one."""
        sound = ("-map", "2") if "mxf_d10" in options else ("-map", "2", "-map", "2", "-ac:a:1", "1")
        return self.ffmpeg("-v", "info", *self.pictures(len(frames)), *self.table(frames), *SOUND, "-map", "0", "-map",
                           "1", *sound, "-t", len(frames) / 25, *options)

    def check(self, frames, carriers=("system", "gc", "anc")):
        for carrier in carriers:
            self.assertEqual(self.carried("out.mxf", carrier), frames, carrier)
        return Mxf(self.read("out.mxf"))

    def stock_pictures(self, *options, remarks="Guessed"):
        result = self.stock_ffmpeg(*options, "-threads", "1", "-i", "out.mxf", "-map", "0:v", "-vf", "crop=2:2:0:0",
                                   "-pix_fmt", "yuv420p", "-f", "rawvideo", "-")
        self.assertEqual([line for line in result.log.splitlines() if not re.search(remarks, line)], [])
        return [round((value - 20) / 3) for value in result.data[::6]]

    def reordered_h264(self, name, b_frames):
        if "libx264" not in self.stock_ffmpeg("-encoders").text:
            self.skipTest("stock ffmpeg has no libx264")
        self.stock_ffmpeg(*self.pictures(20), "-c:v", "libx264", "-qp", "1", "-x264-params",
                          f"bframes={b_frames}:b-adapt=0:scenecut=0:keyint=9", name)

    def check_seeking(self, count, *starts):
        for start in starts:
            expected = [n % 70 for n in range(start, count)]
            self.assertEqual(self.stock_pictures("-ss", start / 25), expected)
            rows = self.ffmpeg("-ss", start / 25, "-i", "out.mxf", "-fields", "iso", "-f", "acq_csv", "-").text.split()
            self.assertEqual(rows[1:], [str(100 + n) for n in range(start, count)])

    def test_variable_index_with_sizes_that_vary_over_several_partitions(self):
        sizes = random.Random(1)
        frames = [sets(n, sizes.choice((0, 200, 700, 3000))) for n in range(270)]
        self.write(frames, *MPEG2, *ALL, "out.mxf")
        out = self.check(frames)
        self.assertEqual((out.is_constant, len(out.segments)), (False, 2))
        self.check_seeking(270, 100, 263)

    def test_every_size_around_a_kag_boundary(self):
        frames = [sets(n, 215 + n) for n in range(70)]
        self.clip("system", frames)
        self.assertEqual(self.carried("in-system.mxf", "system"), frames)

    def test_constant_index_reserves_from_the_first_frames_with_headroom(self):
        frames = [sets(n, 1300 if n == 17 else 1000 if n == 3 else 0) for n in range(19)]
        for video in (DV, D10):
            with self.subTest(video[5]):
                self.write(frames, *video, *ALL, "out.mxf")
                out = self.check(frames)
                self.assertEqual((out.is_constant, len(out.segments)), (True, 1))
                self.check_seeking(19, 16)

    def test_constant_index_grows_rather_than_truncate(self):
        frames = [sets(n, {17: 2000, 19: 20000}.get(n, 0)) for n in range(22)]
        for video in (DV, D10):
            with self.subTest(video[5]):
                self.assertIn("-acq_reserve", self.write(frames, *video, *ALL, "out.mxf").log)
                out = self.check(frames)
                self.assertEqual((out.is_constant, sorted(out.segments)), (False, [0, 17, 19]))
                self.assertEqual([unit.timecode for unit in out.units], [f"00:00:00:{n:02}" for n in range(22)])
                self.check_seeking(22, 18, 20)

    def test_gstreamer_plays_edit_units_that_grow(self):
        frames = [sets(n, {40: 2000, 42: 20000}.get(n, 0)) for n in range(45)]
        for video in (DV, D10):
            with self.subTest(video[5]):
                self.write(frames, *video, *ALL, "out.mxf")
                self.assertEqual(sorted(self.check(frames).segments), [0, 40, 42])
                caps = "video/x-dv" if video is DV else "video/mpeg"
                self.execute(peer("gst-launch-1.0"), *f"filesrc location=out.mxf ! mxfdemux ! {caps} !".split(),
                             "filesink", "location=pictures", timeout=120)
                stock = self.stock_ffmpeg("-i", "out.mxf", "-map", "0:v", "-c", "copy", "-f", "rawvideo", "-")
                self.assertTrue(self.read("pictures") == stock.data)

    def test_output_to_a_pipe(self):
        frames = [sets(n, 2000 * (n == 17)) for n in range(19)]
        for video, options in product((DV, D10, MPEG2), ((), ("-acq_reserve", "4000"))):
            with self.subTest((video[-1], options)):
                (self.dir / "out.mxf").write_bytes(self.write(frames, "-f", "mxf", *video, *ALL, *options, "-").data)
                self.assertEqual(self.check(frames).is_constant, video is not MPEG2 and bool(options))
                # Stock 7.1 says so of the DV that it writes to a pipe itself.
                remarks = "Guessed|Estimating duration" if video is not MPEG2 else "Guessed"
                self.assertEqual(self.stock_pictures(remarks=remarks), list(range(19)))

    def test_reserve_option(self):
        frames = [sets(n, 5000 * (n == 17)) for n in range(18)]
        self.write(frames, *DV, "-acq_reserve", "6000", "out.mxf")
        out = self.check(frames, ["system"])
        self.assertEqual((len(out.segments), out.units[0].elements[0]), (1, 13 * KAG))

    def test_frames_beyond_the_limits_of_one_set_or_descriptor(self):
        many = sets(1) + b"".join(model.rdd18_set(0x7f, (0xe000, n.to_bytes(16, "big"))) for n in range(300))
        frames = [sets(0, 200000), many]
        self.write(frames, *MPEG2, "-acq_carriage", "system+gc", "out.mxf")
        self.check(frames, ("system", "gc"))

    def test_what_no_carrier_can_hold_is_an_error(self):
        huge = model.rdd18_set(0x7f, (0xe001, bytes(40000)), (0xe002, bytes(40000)))
        for carriage, text in (("system", "system item"), ("gc", "system item"), ("anc", "255 ANC packets")):
            with self.subTest(carriage):
                log = self.ffmpeg(*self.pictures(2), *self.table([sets(0), huge]), "-map", "0", "-map", "1",
                                  "-acq_carriage", carriage, "out.mxf", fails=True).log
                self.assertRegex(log, f"Frame 1 .* too large for .*{text}")

    def test_a_first_frame_without_metadata_still_announces_the_stream(self):
        for carrier in ("system", "gc", "klv"):
            with self.subTest(carrier):
                name = self.clip(carrier, [b""] * 60 + [sets(60)])
                streams = self.probe("-probesize", "8000", "-select_streams", "d", "-show_streams", name)["streams"]
                self.assertEqual([stream["codec_name"] for stream in streams], ["rdd18"])

    def test_op_atom_says_it_has_no_system_item(self):
        options = "-i", self.clip("system", 2), "-map", "0", "-c", "copy", "-f", "mxf_opatom"
        self.assertEqual(self.ffmpeg(*options, "atom.mxf").log.count("OP-Atom has no system item"), 1)
        self.assertEqual(self.shown("atom.mxf"), [0, 1])
        self.assertIn("OP-Atom has no system item",
                      self.ffmpeg(*options, "-acq_carriage", "system", "atom.mxf", fails=True).log)

    def test_reordered_h264_gets_temporal_offsets(self):
        self.reordered_h264("h264.mp4", b_frames=3)
        self.ffmpeg("-i", "h264.mp4", *self.table([sets(n) for n in range(20)]), "-map", "0", "-map", "1", "-c", "copy",
                    "out.mxf")
        out = self.check([sets(n) for n in range(20)], ["system"])
        stored = [packet["pts"] // 512 for packet in self.probe("-show_packets", "h264.mp4")["packets"]]
        self.assertNotEqual(stored, sorted(stored))
        self.assertEqual(out.temporal_offsets, [stored.index(n) - n for n in range(20)])
        frames = self.probe("-select_streams", "v", "-show_frames", "out.mxf")["frames"]
        self.assertEqual([int(frame["tags"]["acq.iso"]) - 100 for frame in frames], self.stock_pictures())

    def test_a_table_finds_the_pictures_of_h264_that_stock_wrapped(self):
        self.reordered_h264("proxy.mxf", b_frames=2)
        listing = ("-v", "error", "-show_entries", "packet=pts,dts:packet_side_data", "-of", "csv", "proxy.mxf")
        self.assertEqual(self.ffprobe(*listing).text.split(), self.execute(peer("ffprobe"), *listing).text.split())

        both = ("-i", "proxy.mxf", *self.table([sets(n) for n in range(20)]), "-map", "0", "-map", "1")
        for carrier, video in product(("system", "mp4", "klv"), (MPEG2, ("-c", "copy"))):
            name = CARRIERS[carrier][0]
            with self.subTest(carrier=carrier, video=video[1]):
                self.assertEqual(self.ffmpeg(*both, *video, name).log, "")
                frames = self.probe("-select_streams", "v", "-show_frames", name)["frames"]
                self.assertEqual(self.shown(name), list(range(20)))
                self.assertEqual([int(frame["tags"]["acq.iso"]) - 100 for frame in frames], list(range(20)))

    def test_captions_alone_have_a_true_index_and_pass_through_stock(self):
        self.ffmpeg(*self.pictures(5), *self.words([[caption(n)] for n in range(5)]), *SOUND, "-map", "0", "-map", "2",
                    "-map", "1", "-t", "0.2", *MPEG2, "in.mxf")
        for video in (("-c:v", "copy"), DV):
            with self.subTest(video[1]):
                options = "-i", "in.mxf", "-map", "0", "-c", "copy", *video, "-bitexact"
                self.ffmpeg(*options, "ours.mxf")
                self.stock_ffmpeg("-i", "ours.mxf", "-map", "0", "-c", "copy", "-bitexact", "stock.mxf")
                ours, stock = Mxf(self.read("ours.mxf")), Mxf(self.read("stock.mxf"), False)
                self.assertEqual(*([unit.anc for unit in file.units] for file in (ours, stock)))
                self.assertEqual(len(ours.units), 5)

    def test_mediainfo_reads_the_anc_track(self):
        name = self.clip("anc", [sets(700, 600)] * 3)
        text = self.execute(peer("mediainfo"), "--ParseSpeed=1", name).text
        self.assertRegex(text, r"IrisFNumber_FirstFrame *: 4\.0")
        self.assertRegex(text, r"ISOSensitivity_FirstFrame *: 800")
