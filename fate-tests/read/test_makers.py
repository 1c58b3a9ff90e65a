"""ARRI's and Canon's files."""

from read import clips, makers
from tables.table_case import TableCase, column, parse_csv


class Makers(TableCase):
    def rows(self, name):
        return parse_csv(self.ffmpeg("-i", name, "-f", "acq_csv", "-").data)

    def test_alexa_and_its_transcode(self):
        self.ffmpeg("-i", self.save(makers.alexa_clip(), "a.mxf"), "b.mov")
        for name in "a.mxf", "b.mov":
            rows = self.rows(name)
            self.assertEqual([round(1000 * float(cell)) for cell in column(rows, "focus_distance_m")],
                             [1000 + n for n in clips.ALL])
            self.assertEqual([rows[-1][key] for key in ("camera", "lens", "exposure_index", "white_balance_k")],
                             ["ALEXA Mini", "SP40 T1.8", "800", "5600"])

    def test_canon_and_its_cleaned_copy(self):
        self.ffmpeg("-i", self.save(makers.canon_clip(), "a.mp4"), "-map", "0", "-c", "copy", "-bsf:d",
                    "acq_metadata=strip=serials", "b.mov")
        for name, serial in ("a.mp4", "1234567"), ("b.mov", None):
            rows = self.rows(name)
            self.assertEqual([(row["iso"], row["camera"], row.get("camera_serial")) for row in rows],
                             [(str(100 + n), "EOS C80", serial) for n in clips.ALL])
        self.assertNotIn(b"7654321", (self.dir / "b.mov").read_bytes())
