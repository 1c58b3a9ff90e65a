"""ST 315 in ancillary data becomes side data and campos tags."""

import functools

from read import clips, metadata, ts
from read.clips import ALL, ReadingCase, matching
from read.metadata import pose


def address(frame, field=0):
    return (10, 0, frame // 25, frame % 25, field)


def late(delay, n):
    """What frame n carries if poses trail the picture."""
    return [pose(1, n - delay, address(n - delay))] if n >= delay else []


class Position(ReadingCase):
    def positions(self, *args, **options):
        """A pose's X is its frame's number, plus 100 for camera 2."""
        return [(n, x and round(float(x))) for n, x in self.decode(*args, tag="campos.x_m", **options)]

    def transport_stream(self, packets):
        return ts.with_data(clips.stock_clip("mpegts"), ts.ST2038, lambda n: map(metadata.st2038, packets(n)))

    def test_beside_rdd18(self):
        def packets(n):
            return metadata.rdd18_packets(metadata.counting(n)) + [pose(1, n)]
        for data in (clips.packets_clip(packets), self.transport_stream(packets)):
            self.assertEqual(self.positions("-i", self.save(data)), matching(ALL))
            self.assertEqual(self.pictures("-i", "clip"), matching(ALL))

    def test_option_picks_the_camera(self):
        clip = self.save(clips.packets_clip(lambda n: [pose(1, n)] + [pose(2, 100 + n)] * (n != 5)))
        self.assertEqual(self.positions("-i", clip), matching(ALL))
        self.assertEqual(self.positions("-acq_camera", 2, "-i", clip), [(n, None if n == 5 else 100 + n) for n in ALL])

    def test_side_data_has_all_cameras_and_fields(self):
        clip = self.save(clips.packets_clip(
            lambda n: [pose(camera, camera + field / 2, address(n, field)) for field in (0, 1) for camera in (1, 2)]))
        packets = self.probe("-acq_camera", 2, "-select_streams", "v", "-show_packets", clip)["packets"]
        for packet in packets:
            self.assertEqual([float(x) for name, x in packet["side_data_list"][0].items() if name.endswith("x_m")],
                             [2, 2.5, 1, 1.5])

    def test_float_order(self):
        clip = self.save(clips.packets_clip(lambda n: [pose(1, n, order=">")]))
        self.assertEqual(self.positions("-float_order", "be", "-i", clip), matching(ALL))

    def test_time_address_decides_the_frame(self):
        for delay in (3, 8, -4):
            with self.subTest(delay=delay):
                clip = self.save(clips.packets_clip(functools.partial(late, delay)))
                self.assertEqual(self.positions("-i", clip), matching(ALL, ALL[-delay:] if delay > 0 else ALL[:-delay]))

    def test_time_address_across_midnight(self):
        def packets(n):
            return [pose(1, n - 2, (23, 59, 59, n + 18, 0) if n < 7 else (0, 0, (n - 7) // 25, (n - 7) % 25, 0))]
        clip = self.save(clips.packets_clip(packets, timecode="23:59:59:20"))
        self.assertEqual(self.positions("-i", clip), matching(ALL, ALL[-2:]))

    def test_second_field_flag_is_the_odd_frame_at_50_hz(self):
        clip = self.save(clips.packets_clip(
            lambda n: [pose(1, n - 1, address((n - 1) // 2, (n - 1) % 2))] if n else [], rate=50))
        self.assertEqual(self.positions("-i", clip), matching(ALL, ALL[-1:]))

    def test_transport_stream_goes_by_the_time_code_packet(self):
        clip = self.save(self.transport_stream(
            lambda n: [metadata.timecode_packet(*address(n)[:4])] + late(2, n)))
        self.assertEqual(self.positions("-i", clip), matching(ALL, ALL[-2:]))

    def test_unrelated_time_address_stays_with_its_frame(self):
        clip = self.save(clips.packets_clip(lambda n: [pose(1, n, (3, 0, n // 25, n % 25, 0))]))
        self.assertEqual(self.positions("-i", clip), matching(ALL))
        self.assertEqual(self.log.count("time address"), 1)
