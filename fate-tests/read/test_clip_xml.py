"""The clip's XML in an MP4, in an MXF and on the card: tags, drop frame and limits."""

import os

from harness import peer, sample
from read import clip_xml, clips, metadata, mp4, mxf
from read.clip_xml import LENS, TAGS, document
from read.clips import ALL, ReadingCase

EXPOSURE = "acq.iso", "acq.f_number"


def with_xml(data, xml):
    """It goes before the RIP, where no offset depends on it."""
    *parts, rip = mxf.split(data)
    return b"".join(parts) + metadata.klv(clip_xml.MXF_KEY, xml) + rip


class ClipXml(ReadingCase):
    def tags(self, *args, **options):
        """The tags of the metadata stream, but for those of the first frame's exposure."""
        result = self.ffprobe("-select_streams", "d", "-show_entries", "stream_tags", "-of", "default=nw=1", *args,
                              **options)
        self.log = result.log
        tags = dict(line.removeprefix("TAG:").split("=", 1) for line in result.text.splitlines())
        return {key: text for key, text in tags.items() if key.startswith("acq.") and key not in EXPOSURE}

    def test_every_place(self):
        self.save(document(), "C0001M01.XML")
        self.save(document(), "c0002m01.xml")
        for name, data in {"in.mp4": clips.rtmd_clip(xml=document()), "C0001.MP4": clips.rtmd_clip(),
                           "cp.mxf": with_xml(clips.cp_clip(), document()), "C0001.MXF": clips.cp_clip(),
                           "anc.mxf": with_xml(clips.anc_clip(), document()), "c0002.mxf": clips.anc_clip()}.items():
            with self.subTest(name):
                self.assertEqual((self.tags(self.save(data, name)), self.log), (TAGS, ""))
                self.assertEqual(self.decode("-i", name, tag="acq.lens"), [(n, LENS) for n in ALL])
                self.assertEqual(self.tags("-acq", 0, name), {})

    def test_the_file_counts_before_its_sidecar(self):
        self.save(document(lens="Other"), "C0001M01.XML")
        self.assertEqual(self.tags(self.save(clips.rtmd_clip(xml=document()), "C0001.MP4")), TAGS)

    def test_what_is_no_sidecar(self):
        self.save(clips.cp_clip(), "C0001.MXF")
        os.mkfifo(self.dir / "C0001M01.XML")
        self.assertEqual(self.tags("C0001.MXF", timeout=20), {})
        self.save(b'<Other><Lens modelName="x"/></Other>', "C0001M01.xml")
        self.assertEqual(self.tags("C0001.MXF"), {})
        self.assertIn("not NonRealTimeMeta", self.log)

    def test_real_sidecar(self):
        self.save(sample("rdd18/venice_clip.xml").read_bytes(), "D001C005M01.XML")
        tags = self.tags(self.save(clips.anc_clip(), "D001C005.mxf"))
        self.assertEqual(tags, {"acq.camera": "MPC-3610", "acq.lens": "S7i-32", "acq.reel": "001", "acq.shot": "005",
                                "acq.date_time": "2021-07-16T11:46:22-08:00", "acq.gamma": "scene-linear"})
        model = self.execute(peer("exiftool"), "-s3", "-*CameraModelName", "D001C005M01.XML").text
        self.assertEqual(model.strip(), tags["acq.camera"])

    def test_the_sets_count_first_and_keep_their_bytes(self):
        named = metadata.klv(metadata.LENS_KEY, metadata.item(0x8007, b"Zeiss"))
        samples = [metadata.rtmd([named] * (n % 2) + [metadata.camera_set(n)]) for n in ALL]
        clip = self.save(mp4.with_rtmd(clips.stock_clip("mov"), samples, xml=document()))
        self.assertEqual(self.decode("-i", clip, tag="acq.lens"), [(n, "Zeiss" if n % 2 else LENS) for n in ALL])
        self.described("-i", clip)
        self.assertEqual((self.dir / "data").read_bytes(), b"".join(samples))
        for options, want in ("lens=Helios", "Helios"), ("remove=lens", None):
            self.assertEqual(self.decode("-bsf:v", f"acq_metadata={options}", "-i", clip, tag="acq.lens"),
                             [(n, want) for n in ALL])

    def test_text(self):
        for written, want in {" A &amp; B &#233;&#x20AC;\n&lt;  ": "A & B \u00e9\u20ac <",
                              "a>b &e; &#0;": "a>b &e; &#0;",
                              "\udcff\x1b[0m": r"\xff\x1b[0m", "x" * 1025: None}.items():
            self.assertEqual(self.tags(self.save(clips.rtmd_clip(xml=document(lens=written)))).get("acq.lens"), want)

    def test_nothing_is_expanded(self):
        self.save(b"secret", "file")
        dtd = b'<!DOCTYPE x [<!ENTITY a "<Lens modelName=\'x\'/>"><!ENTITY b SYSTEM "file">]>'
        xml = document(lens="&a;&b;").replace(b"<NonReal", dtd + b'<!-- <Lens modelName="y"/> --><NonReal')
        self.assertEqual(self.tags(self.save(clips.rtmd_clip(xml=xml))), {**TAGS, "acq.lens": "&a;&b;"})

    def test_limit_and_damage(self):
        for size, want in (1 << 20, TAGS), ((1 << 20) + 1, {}):
            self.save(document().ljust(size), "C0001M01.XML")
            for name, data in ("in.mp4", clips.rtmd_clip(xml=document().ljust(size))), ("C0001.MXF", clips.cp_clip()):
                self.assertEqual(self.tags(self.save(data, name)), want)
                self.assertEqual("larger than 1 MiB" in self.log, not want)
        at = document().index(b"<Lens")
        clip = self.save(clips.rtmd_clip(xml=document()[:at + 20]))
        self.assertEqual(sorted(self.tags(clip)), ["acq.camera", "acq.date_time"])
        self.assertIn(f"damaged at byte {at}", self.log)
        self.assertEqual(self.pictures("-i", clip), clips.matching(ALL))


class DropFrame(ReadingCase):
    def timecodes(self, rate, *options, xml=None, changes=()):
        self.stock_ffmpeg("-f", "lavfi", "-i", f"color=s=16x16:r={rate}:d=0.1", "-c:v", "mpeg4", *options, "v.mov")
        first = bytearray(metadata.rtmd(metadata.counting(0)))
        first[15], first[19] = 58, 0
        for at, byte in changes:
            first[at] = byte
        clip = self.save(mp4.with_rtmd((self.dir / "v.mov").read_bytes(), [bytes(first)], xml=xml))
        return {stream["tags"]["timecode"] for stream in self.streams(clip) if "timecode" in stream["tags"]}

    def test_each_way_to_state_it(self):
        ntsc, dropped, plain = "30000/1001", {"10:00:58;00"}, {"10:00:58:00"}
        self.assertEqual(self.timecodes(ntsc, xml=document(fps=30, ltc="00580010")), plain)
        self.assertEqual(self.timecodes(ntsc, xml=document(fps=30, ltc="40580010")), dropped)
        self.assertEqual(self.timecodes("60000/1001", xml=document(fps=30, half="true", ltc="40580010")), dropped)
        self.assertEqual(self.timecodes(ntsc, "-timecode", "10:00:58;00"), dropped)
        self.assertEqual(self.timecodes(ntsc, "-timecode", "10:00:58:00", xml=document(fps=30, ltc="40580010")),
                         dropped)
        self.assertEqual(self.timecodes(ntsc, changes=[(16, 1)]), dropped)
        self.assertEqual(self.timecodes(ntsc, changes=[(20, 0x40)]), dropped)
        self.assertEqual(self.timecodes(25, xml=document(ltc="40580010")), plain)
        self.assertEqual(self.timecodes(ntsc, xml=document(fps=30, ltc="FFFFFFFF")), plain)
