"""Damaged metadata gets one warning, and everything else goes on."""

import random

from read import clips, metadata, mp4, mxf
from read.clips import ALL, ReadingCase, matching

LIMIT = 1 << 20


def broken_in(frame):
    return lambda n: [metadata.BROKEN_LENS, metadata.camera_set(n)] if n == frame else metadata.counting(n)


def sized_in(frame, size):
    return lambda n: metadata.counting(n) + (metadata.user_sets(size - 52) if n == frame else [])


class Damage(ReadingCase):
    def assert_one_fault(self, frame, cause=""):
        self.assertEqual(len(self.faults()), 1, self.log)
        self.assertRegex(self.faults()[0], rf"in frame {frame} at offset \d+: .*{cause}")

    def test_broken_set_leaves_the_others(self):
        for name, clip in self.carriers(broken_in(9)):
            with self.subTest(name):
                self.assertEqual(self.pictures("-i", clip), matching(ALL))
                self.assert_one_fault(9)
                self.assertEqual(self.decode("-i", clip, tag="acq.f_number")[8:11], [(8, "4"), (9, None), (10, "4")])

    def test_a_muxer_does_not_warn_again(self):
        for name, clip in self.carriers(broken_in(9)):
            with self.subTest(name):
                self.log = self.ffmpeg("-i", clip, "-f", "acq_csv", "table").log
                self.assert_one_fault(9)

    def test_explode(self):
        for frame in (0, 30):
            for name, clip in self.carriers(broken_in(frame), only=clips.TIMINGS):
                with self.subTest(name, frame=frame):
                    self.log = self.ffmpeg("-err_detect", "explode", "-i", clip, "-f", "null", "-", fails=True).log
                    self.assert_one_fault(frame)

    def test_length_that_overruns_the_pictures(self):
        for length in (5000, 0xFFFFFF):
            def lengthened(element, n):
                return metadata.klv(element[:16], element[20:], length) if n == 9 else element
            system = mxf.with_system_items(clips.stock_clip("mxf"),
                                           lambda n: lengthened(mxf.cp_set(metadata.counting(n)), n))
            anc = mxf.replace(clips.anc_clip(), mxf.ANC_ELEMENT, lambda n, old: lengthened(old, n))
            for name, data in (("system", system), ("anc", anc)):
                for source, options in ((self.save(data), {}), ("-", {"input": data})):
                    with self.subTest(name, length=length, source=source):
                        self.assertEqual(self.pictures("-i", source, **options), matching(ALL, [9] * (length > LIMIT)))
                        self.assert_one_fault(9)

    def test_limit(self):
        makers = {"cp": lambda size: mxf.unfinished(clips.cp_clip(sized_in(9, size), piped=True)),
                  "rtmd": lambda size: clips.rtmd_clip(sized_in(9, size)),
                  "klv": lambda size: clips.klv_clip(sized_in(9, size))}
        for name, make in makers.items():
            with self.subTest(name):
                self.assertEqual(self.pictures("-i", self.save(make(LIMIT))), matching(ALL))
                self.assertEqual(self.faults(), [])
                self.assertEqual(self.pictures("-i", self.save(make(LIMIT + 1))), matching(ALL, [9]))
                self.assert_one_fault(9, "1 MiB")

    def test_rtmd_sample_outside_the_file(self):
        clip = self.save(clips.rtmd_clip(move={3: 1 << 30}))
        self.assertEqual(self.pictures("-i", clip), matching(ALL, [3]))
        self.assert_one_fault(3)

    def test_rtmd_sample_with_a_huge_size(self):
        for size in (1 << 28, 1 << 29, (1 << 30) - 1, 1 << 30, (1 << 32) - 1):
            with self.subTest(hex(size)):
                data = bytearray(clips.rtmd_clip())
                at = data.index(b"stsz", data.index(b"Timed Metadata")) + 16 + 4 * 3
                data[at:at + 4] = size.to_bytes(4, "big")
                self.assertEqual(self.pictures("-i", self.save(data)), matching(ALL, [3]))
                self.assert_one_fault(3, "1 MiB")

    def test_mp4_cut_off_in_its_metadata(self):
        data = mp4.moov_first(clips.rtmd_clip())
        clip = self.save(data[:data.index(metadata.camera_set(20)) + 22])
        self.assertEqual(self.pictures("-i", clip), matching(ALL, ALL[20:]))
        self.assert_one_fault(20)

    def test_killed_writer_leaves_every_whole_frame(self):
        for make in (clips.cp_clip, clips.anc_clip):
            for video in ("intra", "long_gop", "h264"):
                with self.subTest(make.__name__, video=video):
                    data = make(video=video, piped=True)
                    clip = self.save(data[:mxf.package_offsets(data)[25] + 40])
                    self.assertEqual(self.described("-i", clip), ALL[:25])
                    self.assertEqual(self.pictures("-i", clip)[:22], matching(ALL[:22]))

    def test_lost_content_packages(self):
        for make in (clips.cp_clip, clips.anc_clip):
            with self.subTest(make.__name__):
                data = bytearray(make(video="intra"))
                start, end = mxf.package_offsets(data)[10:14:3]
                data[start:end] = bytes(end - start)
                self.assertEqual(self.pictures("-i", self.save(data)), matching(ALL[:10] + ALL[13:]))

    def test_seek_without_an_index(self):
        for make in (clips.cp_clip, clips.anc_clip):
            clip = self.save(mxf.unfinished(make(video="intra")))
            for start in (0.52, 1.0, 1.24):
                with self.subTest(make.__name__, start=start):
                    pictures = self.pictures("-ss", start, "-i", clip)
                    self.assertEqual(pictures, matching(ALL[pictures[0][0]:]))

    def test_file_that_ends_in_a_set(self):
        for make in (clips.cp_clip, clips.anc_clip):
            with self.subTest(make.__name__):
                data = make(video="intra")
                self.pictures("-i", self.save(data[:data.index(metadata.camera_set(20)) + 22]))
                self.assert_one_fault(20)

    def test_random_damage_to_metadata_never_costs_a_picture(self):
        generator = random.Random(18)

        def damaged(n):
            data = bytearray(b"".join(metadata.counting(n)))
            data[generator.randrange(len(data))] = generator.randrange(256)
            return [bytes(data)] if n else metadata.counting(n)
        for name, clip in self.carriers(damaged):
            with self.subTest(name):
                self.assertEqual([n for n, _ in self.pictures("-i", clip)], ALL)
