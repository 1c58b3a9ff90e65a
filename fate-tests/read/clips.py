"""Clips whose pictures and metadata both count frames, and ways to read the counts back."""

import functools
import re
import tempfile
from pathlib import Path

from harness import Case, peer, run
from read import metadata, mp4, mxf, ts

FRAMES = 40
ALL = list(range(FRAMES))
# The filter prints only frames that have some tag.
LIST_TAGS = "metadata=add:key=-:value=-,metadata=print:file=tags"
VIDEO = {
    "long_gop": "-c:v mpeg2video -g 12 -bf 2 -q:v 2 -sc_threshold 1000000000",
    "intra": "-c:v mpeg2video -g 1 -q:v 2",
    "h264": "-c:v libx264 -qp 10 -x264-params keyint=16:bframes=3:b-adapt=0:b-pyramid=normal:scenecut=0:threads=1",
    "dv": "-vf scale=720:576,format=yuv422p -c:v dvvideo",
    "d10": "-vf scale=720:608,format=yuv422p,noise=c1s=60:c2s=60 -c:v mpeg2video -g 1 -flags +ildct+low_delay "
           "-intra_vlc 1 -ps 1 -non_linear_quant 1 -qmax 12 -b:v 30M -minrate 30M -maxrate 30M "
           "-bufsize 1200000 -rc_init_occupancy 1200000",
}


@functools.lru_cache(maxsize=None)
def stock_clip(muxer, video="long_gop", frames=FRAMES, anc=False, rate=25, timecode="10:00:00:00", piped=False):
    """Picture n has the luma 16 + 4n. An ANC track's elements have room for 480 bytes.

    A piped MXF's header is as a killed writer leaves it.
    """
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "anc").write_bytes(bytes(4 * frames))
        command = f"-f lavfi -i nullsrc=s=16x16:r={rate}:d={frames / rate},format=yuv420p,geq=16+4*N:128:128"
        command += f" -f lavfi -i sine=r=48000:d={frames / rate}"
        if anc:
            command += (" -f data -raw_packet_size 4 -i anc -map 0 -map 1 -map 2 -c:d copy -time_base:d 1/25"
                        f" -bsf:d setts=ts=N/{rate}/TB -metadata:s:d data_type=vbi_vanc_smpte_436M")
        command += {"mpegts": " -c:a mp2", "mov": " -c:a pcm_s16be"}.get(muxer, f" -timecode {timecode} -c:a pcm_s16le")
        result = run(peer("ffmpeg"), "-v", "error", *command.split(), *VIDEO[video].split(), "-threads", 1, "-f", muxer,
                     "-" if piped else "clip", cwd=folder)
        return result.data if piped else Path(folder, "clip").read_bytes()


def cp_clip(sets=metadata.counting, muxer="mxf", **options):
    return mxf.with_system_items(stock_clip(muxer, **options), lambda n: mxf.cp_set(sets(n)))


def gc_clip(sets=metadata.counting, **options):
    return mxf.with_system_items(stock_clip("mxf", **options), lambda n: mxf.gc_elements(sets(n)), keep_pack=False)


def packets_clip(packets, ten_bit=False, **options):
    return mxf.with_anc(stock_clip("mxf", anc=True, **options), lambda n: metadata.st436(packets(n), ten_bit))


def anc_clip(sets=metadata.counting, **options):
    return packets_clip(lambda n: [metadata.CAPTION] + metadata.rdd18_packets(sets(n)), **options)


def rtmd_clip(sets=metadata.counting, video="long_gop", **options):
    return mp4.with_rtmd(stock_clip("mov", video), [metadata.rtmd(sets(n)) for n in ALL], **options)


def klv_clip(sets=metadata.counting, video="long_gop", kind=ts.KLV, **options):
    return ts.with_data(stock_clip("mpegts", video), kind, sets, **options)


def st2038_clip(sets=metadata.counting, video="long_gop", **options):
    """Each ANC packet has a PES packet of its own."""
    return ts.with_data(stock_clip("mpegts", video), ts.ST2038,
                        lambda n: map(metadata.st2038, [metadata.CAPTION] + metadata.rdd18_packets(sets(n))), **options)


CARRIERS = {"cp": cp_clip, "gc": gc_clip, "anc": anc_clip, "rtmd": rtmd_clip, "klv": klv_clip, "st2038": st2038_clip}
# GC is read as CP is, and ST 2038 is timed as KLV is.
TIMINGS = ("cp", "anc", "rtmd", "klv")


def matching(frames, without=()):
    return [(n, None if n in without else n) for n in frames]


class ReadingCase(Case):
    def save(self, data, name="clip"):
        (self.dir / name).write_bytes(data)
        return name

    def carriers(self, *args, only=CARRIERS, **options):
        """Each carrier's name and file."""
        return [(name, self.save(CARRIERS[name](*args, **options), name)) for name in only]

    def decode(self, *input_args, tag="acq.iso", **options):
        """Each decoded picture's number with the text of a tag, or None. The log is left in self.log."""
        result = self.ffmpeg("-filter_threads", 1, "-threads", 1, *input_args,
                             "-map", "0:v", "-fps_mode", "passthrough",
                             "-vf", LIST_TAGS + ",crop=2:2:0:0,format=yuv420p",
                             "-threads", 1, "-f", "rawvideo", "-", **options)
        self.log = result.log
        pictures = [round((luma - 16) / 4) for luma in result.data[::6]]
        frames = (self.dir / "tags").read_text().split("frame:")[1:]
        found = [re.search(f"^{tag}=(.*)", text, re.M) for text in frames]
        return list(zip(pictures, (match and match[1] for match in found)))

    def pictures(self, *input_args, **options):
        """Each decoded picture's number with the number of the frame that its side data describes."""
        return [(n, iso and int(iso) - metadata.FIRST_ISO) for n, iso in self.decode(*input_args, **options)]

    def described(self, *args, **options):
        """The frames that the data stream describes, in a command that may have other outputs."""
        result = self.ffmpeg(*args, "-map", "0:d", "-c", "copy", "-f", "data", "data", **options)
        self.log = result.log
        data = (self.dir / "data").read_bytes()
        bits = "".join(f"{byte:08b}" for byte in data)
        tag = "".join(f"{word:010b}" for word in metadata.words((0, 0, b"\x81\x0b\x00\x02"))[3:-1])
        in_words = [int(m[1] + m[2], 2) for m in re.finditer(tag + "..(.{8})..(.{8})", bits)]
        in_bytes = [int.from_bytes(m[1], "big") for m in re.finditer(b"\x81\x0b\x00\x02(..)", data, re.S)]
        return [iso - metadata.FIRST_ISO for iso in in_bytes or in_words]

    def streams(self, *args, **options):
        return self.probe("-show_streams", *args, **options)["streams"]

    def faults(self):
        return [line for line in self.log.splitlines() if "Damaged metadata" in line]
