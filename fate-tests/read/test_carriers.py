"""Each carrier gives a data stream, and side data on the right pictures."""

from harness import sample
from read import clips, metadata, mp4, mxf, ts
from read.clips import ALL, FRAMES, ReadingCase, matching

CODECS = {"cp": "rdd18", "gc": "rdd18", "anc": "smpte_436m_anc", "rtmd": "rtmd", "klv": "rdd18", "st2038": "smpte_2038"}


def counting_in(frames):
    return lambda n: metadata.counting(n) if n in frames else []


class EveryCarrier(ReadingCase):
    def test_pictures_get_their_own_side_data_though_the_stream_is_not_mapped(self):
        for video in ("long_gop", "h264"):
            for name, clip in self.carriers(video=video):
                with self.subTest(name, video=video):
                    self.assertEqual(self.pictures("-i", clip), matching(ALL))
                    self.assertNotIn("metadata", self.log)

    def test_stream_comes_last_and_shows_the_first_frame(self):
        for name, clip in self.carriers():
            with self.subTest(name):
                streams = self.streams(clip)
                self.assertEqual([s["codec_type"] for s in streams], ["video", "audio", "data"])
                data = streams[2]
                self.assertEqual((data["codec_name"], data["avg_frame_rate"]), (CODECS[name], "25/1"))
                self.assertEqual((data["tags"]["acq.iso"], data["tags"]["acq.f_number"]), ("1000", "4"))
                self.assertEqual(self.ffprobe(clip).log, "")

    def test_one_key_packet_a_frame_at_the_time_of_its_picture(self):
        for name, clip in self.carriers():
            with self.subTest(name):
                packets = self.probe("-show_packets", clip)["packets"]
                times = sorted(float(p["pts_time"]) for p in packets if p["codec_type"] == "video")
                self.assertEqual([(float(p["pts_time"]), p["duration_time"], p["flags"])
                                  for p in packets if p["codec_type"] == "data"],
                                 [(time, "0.040000", "K__") for time in times])
                self.assertEqual(self.described("-i", clip), ALL)

    def test_frames_without_metadata_get_none(self):
        without = {0, 1, 2, 7, 12, *range(15, 33), 39}
        for name, clip in self.carriers(counting_in(set(ALL) - without)):
            with self.subTest(name):
                self.assertEqual(self.pictures("-i", clip), matching(ALL, without))
                self.assertEqual(self.described("-i", clip), sorted(set(ALL) - without))

    def test_acq_0_leaves_only_the_stream(self):
        for name, clip in self.carriers(only=clips.TIMINGS):
            with self.subTest(name):
                self.assertEqual(self.pictures("-acq", 0, "-i", clip), matching(ALL, ALL))
                self.assertNotIn("acq.", self.ffprobe("-acq", 0, "-show_streams", clip).text)
                self.assertEqual(self.described("-acq", 0, "-i", clip), ALL)

    def test_pipe(self):
        for video in ("long_gop", "h264"):
            for name, make in clips.CARRIERS.items():
                data = mp4.moov_first(make(video=video)) if name == "rtmd" else make(video=video)
                with self.subTest(name, video=video):
                    self.assertEqual(self.pictures("-i", "-", input=data), matching(ALL))
                    packets = self.probe("-show_packets", "-", input=data)["packets"]
                    self.assertEqual(sorted(p["pts_time"] for p in packets if p["codec_type"] == "video"),
                                     [p["pts_time"] for p in packets if p["codec_type"] == "data"])

    def test_picture_and_sound_are_as_without_metadata(self):
        plain = {"anc": clips.stock_clip("mxf", anc=True), "rtmd": clips.stock_clip("mov")}
        plain["cp"] = plain["gc"] = clips.stock_clip("mxf")
        plain["klv"] = plain["st2038"] = clips.stock_clip("mpegts")
        for name, clip in self.carriers():
            with self.subTest(name):
                def packets(file):
                    return self.probe("-show_data_hash", "crc32", "-show_entries",
                                      "packet=codec_type,pts,dts,duration,flags,data_hash:packet_side_data=", file)
                ours, theirs = ([{k: v for k, v in p.items() if k != "side_data_list"} for p in packets(file)["packets"]
                                 if p["codec_type"] != "data"] for file in (clip, self.save(plain[name], "plain")))
                self.assertEqual(ours, theirs)


class Mxf(ReadingCase):
    def test_ten_bit_anc(self):
        clip = self.save(clips.anc_clip(ten_bit=True))
        self.assertEqual(self.pictures("-i", clip), matching(ALL))
        self.assertEqual(self.streams(clip)[2]["tags"]["data_type"], "vbi_vanc_smpte_436M")

    def test_d10(self):
        clip = self.save(clips.cp_clip(muxer="mxf_d10", video="d10", frames=4))
        self.assertEqual(self.pictures("-i", clip), matching(range(4)))
        self.assertEqual(self.pictures("-ss", 0.08, "-i", clip), matching([2, 3]))

    def test_both_schemes_give_the_sets_once(self):
        def both(n):
            return mxf.cp_set(metadata.counting(n)) + mxf.gc_elements(metadata.counting(n))
        clip = self.save(mxf.with_system_items(clips.stock_clip("mxf"), both))
        self.assertEqual(self.described("-i", clip), ALL)

    def test_unknown_klv_is_kept_in_the_picture_set_only(self):
        private = metadata.klv(bytes.fromhex("060e2b34010101010e15000100010000"), b"abc")
        clip = self.save(mxf.with_system_items(
            clips.stock_clip("mxf"), lambda n: mxf.cp_set([private], kind=2) + mxf.cp_set([metadata.LENS, private])))
        self.described("-i", clip)
        self.assertEqual((self.dir / "data").read_bytes(), (metadata.LENS + private) * FRAMES)

    def test_other_klv_makes_no_stream(self):
        private = metadata.klv(bytes.fromhex("060e2b34010101010e15000100010000"), b"abc")
        self.assertEqual(len(self.streams(self.save(clips.cp_clip(lambda n: [private])))), 2)

    def test_index_finds_metadata_beyond_probesize(self):
        clip = self.save(clips.cp_clip(counting_in(ALL[30:])))
        self.assertEqual(self.described("-probesize", 20000, "-i", clip), ALL[30:])

    def test_marker_announces_the_stream(self):
        data = clips.cp_clip(lambda n: counting_in([35])(n) if n else [metadata.MARKER])
        self.assertEqual(self.described("-i", "-", input=data), [35])
        self.assertEqual((self.dir / "data").read_bytes(), b"".join(metadata.counting(35)))

    def test_metadata_too_late_for_a_stream_is_side_data(self):
        data = clips.cp_clip(counting_in(ALL[30:]), video="intra")
        self.assertEqual(self.pictures("-i", "-", input=data), matching(ALL, ALL[:30]))
        self.assertEqual(self.log.count("RDD 18 first appears in frame 30"), 1)
        self.assertEqual(self.described("-analyzeduration", "2M", "-i", "-", input=data), ALL[30:])

    def test_export_does_not_read_the_pictures(self):
        data = clips.cp_clip(video="dv", frames=30)
        self.assertEqual(self.described("-v", "debug", "-probesize", 100000, "-i", self.save(data)), ALL[:30])
        read = int(self.log.rsplit("Statistics: ", 1)[1].split()[0])
        self.assertLess(read, len(data) // 6)

    def test_real_files(self):
        clip = sample("rdd18/sony_xavc_anc.mxf")
        packets = self.probe("-select_streams", "v", "-show_packets", clip)["packets"]
        self.assertEqual({p["pts"]: [d["f_number"] for d in p.get("side_data_list", []) if "f_number" in d]
                          for p in packets},
                         {**{n: ["5.6"] for n in range(6)}, 8: []})
        self.assertEqual(len(self.streams(sample("rdd18/sony_d10_no_metadata.mxf"))), 2)


class Mp4(ReadingCase):
    def test_sample_stays_in_force_for_its_duration(self):
        samples = [metadata.rtmd(metadata.counting(n)) for n in ALL[::4]]
        clip = self.save(mp4.with_rtmd(clips.stock_clip("mov"), samples, frames_a_sample=4))
        self.assertEqual(self.pictures("-i", clip), [(n, n - n % 4) for n in ALL])

    def test_real_file_whose_tables_claim_more_than_it_has(self):
        clip = sample("rdd18/sony_fx3_rtmd.mp4")
        tags = self.streams(clip)[2]["tags"]
        self.assertEqual((tags["acq.camera"][:8], tags["acq.iso"], tags["acq.shutter_time_s"]),
                         ("ILME-FX3", "2500", "1/51"))
        self.described("-i", clip)
        first = sample("rdd18/sony_fx3_rtmd_sample.bin").read_bytes()
        self.assertEqual((self.dir / "data").read_bytes()[:len(first)], first)
        self.assertEqual(len(self.faults()), 1)


class TransportStream(ReadingCase):
    def test_synchronous_klv(self):
        clip = self.save(clips.klv_clip(kind=ts.SYNCHRONOUS_KLV))
        self.assertEqual(self.pictures("-i", clip), matching(ALL))
        self.assertEqual(self.faults(), [])

    def test_data_ahead_of_the_pictures_behind_them_or_in_their_order(self):
        for options in ({"lag": -20}, {"lag": 20}, {"coded_order": True, "lag": 1}):
            with self.subTest(**options):
                self.assertEqual(self.pictures("-i", self.save(clips.st2038_clip(**options))), matching(ALL))

    def test_other_klv_stays_as_it_is(self):
        other = metadata.klv(bytes.fromhex("060e2b34020b01010e01030101000000"), b"abc")
        clip = self.save(clips.klv_clip(lambda n: [other, other]))
        self.assertEqual(self.streams(clip)[2]["codec_name"], "klv")
        self.assertEqual(len(self.probe("-select_streams", "d", "-show_packets", clip)["packets"]), 2 * FRAMES)

    def test_marker_announces_the_stream(self):
        clip = self.save(clips.klv_clip(lambda n: counting_in([35])(n) if n else [metadata.MARKER]))
        self.assertEqual(self.streams("-analyzeduration", "200k", clip)[2]["codec_name"], "rdd18")
        self.assertEqual(len(self.probe("-select_streams", "d", "-show_packets", clip)["packets"]), 1)

    def test_timestamps_that_start_again(self):
        second = clips.klv_clip(lambda n: metadata.counting(n + 100))
        pictures = self.pictures("-i", self.save(clips.klv_clip() + second))
        self.assertEqual(pictures, matching(ALL) + [(n, n + 100) for n in ALL])
