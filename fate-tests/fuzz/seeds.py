"""Small valid inputs for each fuzz target, made with our own ffmpeg."""

import re
import struct
from pathlib import Path

import harness
from bsf.model import apply, encode, packet
from libacq.sets import ALEXA, arri, canon_frame
from rtp import captures
from read import avchd, clip_xml, makers

TARGETS = sorted(path.stem.removeprefix("fuzz_") for path in Path(__file__).parent.glob("fuzz_*.c"))
MOTION_TABLE = (b"frame,timecode,Note,capture_fps,frame_offset_us,readout_us,gyro_rate_hz,gyro_axes,gyro_dps,accel_g\n"
                b"#,tc,,fps,us,us,Hz,,deg/s,g\n0,01:00:00:00,a,50,9000,8000,100,XYZ,1 2 3 4 5 6,0 0 1\n"
                b"2,01:00:00:02,,25,,,,yXz,7 8 9,0 1 0 1 0 0\n")
TABLE = """frame,lens,f_number,focus_distance_m,iso,shutter_time_s,gamma,campos_x_m,campos_pan_deg,campos_timecode
0,"Zoom, 24-70",2.8,3.1,800,1/50,bt709,1.5,30,00:00:00:00
1,,4,1000,,,,-2,31,00:00:00:01
3,-,,1,1600,,,0,32,00:00:00:03
"""
VALUES = ("1", "0.5", "1/50", "on", "1 2 3", "1 1 1 0 0 0 1 1 1 1", "12:34:56", "2026-01-02T03:04:05+09:00", "north",
          "0x0102", "-3")
PICTURE = ("-f", "lavfi", "-i", "color=s=16x16:r=25:d=0.16")
FRAMINGS = ("words", "st436", "st436_10", "st2038", "rfc8331")
# The first byte of a DV edit; see lib/dv_script.h.
IN_EVERY_SEQUENCE, IN_30_BLOCKS, CUT = 1, 3, 4


def make_files(folder):
    """Writes the table in every carrier, and returns the files' contents by name."""
    (folder / "table.csv").write_text(TABLE)
    video = ("-map", "1", "-c:v", "mpeg2video", "-bf", "1")
    outputs = {
        "system.mxf": (*video, "-map", "0"),
        "gc.mxf": (*video, "-map", "0:0", "-acq_carriage", "gc"),
        "anc.mxf": (*video, "-map", "0", "-acq_carriage", "anc"),
        "rtmd.mp4": (*video, "-map", "0:0"),
        "both.ts": (*video, "-map", "0"),
        "sets.klv": ("-map", "0:0"),
        "words.st291": ("-map", "0"),
        "d1.freed": ("-map", "0:1"),
        "raw.csv": ("-map", "0", "-raw", "1"),
        "sets.bin": ("-map", "0:0", "-frames", "1", "-f", "data"),
        "poses.bin": ("-map", "0:1", "-frames", "1", "-f", "data"),
    }
    for framing in FRAMINGS:
        for stream in "01":
            outputs[f"{framing}{stream}.anc"] = ("-map", f"0:{stream}", "-frames", "1", "-f", "data",
                                                 "-bsf", f"klv_to_anc=framing={framing}")
    ffmpeg = (harness.FFMPEG, "-nostdin", "-y", "-v", "error")
    harness.run(*ffmpeg, "-i", "table.csv", *PICTURE,
                *(word for name, options in outputs.items() for word in (*options, "-c:d", "copy", name)), cwd=folder)
    harness.run(*ffmpeg, "-i", "rtmd.mp4", "-map", "0:d:0", "-c", "copy", "-f", "data", "rtmd.bin", cwd=folder)
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def choices(data, conversions):
    """The last byte picks a conversion and whether the input can seek."""
    return [data + bytes([2 * conversion + pipe]) for conversion in conversions for pipe in (0, 1)]


def dv_edit(operation, offset, data):
    return struct.pack(">IB", operation << 24 | offset, len(data)) + data


def dv_scripts():
    def packs(audio_source):
        return b"".join(dv_edit(IN_EVERY_SEQUENCE, offset, bytes.fromhex(pack)) for offset, pack in (
            (80 * 54 + 3, audio_source), (80 * 6 + 3, audio_source), (80 * 70 + 3, "513ccff8ff"),
            (80 + 30, "1301020304"), (80 * 5 + 58, "62ffc8e724"), (80 * 5 + 63, "63ffd8d5d9")))

    noise = dv_edit(IN_30_BLOCKS, 80 * 7 + 3, bytes(range(7, 250, 4)))
    return [packs("505410c0c0"), packs("50d030c0d1") + dv_edit(CUT, 130000, bytes(9)), packs("505410c2c8") + noise]


def dv_captures():
    """See fuzz_dv_archive.c. The captures overlap, and have lost, repeated and damaged frames."""
    numbers = (0, 1, 2, 2, 4, 5), (2, 3, 4, 5, 3, 4), (1, 3, 4, 6, 7, 0)
    packs = bytes.fromhex("659420808070cc4064bd71ffbf19257fffff0681")
    captions_and_camera = dv_edit(IN_EVERY_SEQUENCE, 80 * 4 + 3, packs)
    scripts = [(b"\0" + captions_and_camera + script).ljust(200, b"\0") for script in dv_scripts()]
    for choices, traits, other in (1, (14, 14, 31), 0), (6, (14, 8, 47), 2), (2, (10, 27, 12), 1):
        frames = [(number, traits[(i + n) % 3]) for i, row in enumerate(numbers) for n, number in enumerate(row)]
        yield bytes([choices, *sum(frames, ())]) + scripts[0] + scripts[other]


def pcap_seeds():
    flows = [captures.counting_flow(4), captures.counting_flow(3, 3003, True)]
    flows.append([rtp._replace(payload=captures.payload([packet(0x60, 0x60, bytes(16), line=(9, 571)[i % 2])]))
                  for i, rtp in enumerate(captures.counting_flow(5, 1501.5))])
    seeds = []
    for extras, flow in enumerate(flows):
        datagrams = [captures.pack_rtp(rtp, extras) for rtp in flow]
        frames = [captures.ethernet(datagram, vlans=extras, ip_version=4 + (extras & 2)) for datagram in datagrams]
        seeds += choices(captures.pcap(frames), range(4)) + choices(captures.pcapng(frames, ">"), (0,))
        seeds += [b"".join(struct.pack(">H", len(read)) + read for read in (parameters, *datagrams))
                  for parameters in (b"exactframerate=25", b"VPID_Code=133")]
    return seeds


def v210_seeds():
    frame = encode("st2038", [packet(0x43, 5, b"\1abc", line=line, chroma=line & 1) for line in (13, 12, 572, 275)])
    seeds = [bytes([raster, 0, 0, 2 * target]) + frame for raster in range(7) for target in range(4)]
    for number, raster in (1, "525i"), (3, "720p"):
        [lines], _ = apply("st2038", f"anc_convert=framing=v210:raster={raster}:line=12:last_line=12", [frame])
        seeds += [bytes([number, 12, 12, target]) + lines for target in (0, 1)]
    return seeds


def make(folder):
    """Returns each target's seeds. folder is scratch space."""
    files = make_files(folder)
    names = re.findall(r"^\| `(\w+)`", (harness.ROOT / "docs/items.md").read_text(), re.MULTILINE)
    assert len(names) > 50, "docs/items.md no longer lists the items in the form expected"
    tables = [files["table.csv"], files["raw.csv"], TABLE.encode("utf-16"),
              b"Day 1\r\ntime_s;F Number\r\n0,04;f/2,8\r\n",
              b"timecode\tiso\n10:00:00:00\t100\n10:00:00;02\t200\n"]
    tables += [f"{','.join(names[i:i + 3])}\n{value},{value},{value}\n".encode()
               for i in range(0, len(names), 3) for value in VALUES[:2]]
    return {
        "rdd18": [files["sets.bin"], files["rtmd.bin"], arri(**ALEXA), canon_frame(), canon_frame(as_key=True)]
        + [f"{name}={value}".encode() for name in names for value in VALUES],
        "clip_xml": [clip_xml.document(), clip_xml.document(fps=30, half="true", ltc="69D90010", lens="&amp;&#xe9;"),
                     b'<!DOCTYPE a [<!ENTITY b "c">]><!-- d --><a><![CDATA[e]]><f:Lens modelName=\'S/N 1\'/></a>'],
        "anc": [data for name, data in files.items() if name.endswith((".anc", ".bin"))],
        "csv": [seed for table in tables[:5] for seed in choices(table, range(4))]
        + choices(MOTION_TABLE, (4, 5)) + [table + b"\0" for table in tables[5:]],
        "raw": choices(files["d1.freed"], (0, 1)) + choices(files["words.st291"], (2, 3))
        + choices(files["sets.klv"], (4, 5)) + choices(files["rtmd.bin"], (4,)),
        "mxf": [seed for name, data in files.items() if name.endswith(".mxf") for seed in choices(data, range(5))]
        + choices(makers.alexa_clip(frames=3), (0,)),
        "mov_ts": choices(files["rtmd.mp4"], (0, 1, 4)) + choices(files["both.ts"], (2, 3, 5, 6, 7))
        + choices(makers.canon_clip(3), (0,)),
        "avchd": [avchd.sei(avchd.PACKS + avchd.GPS) + b"\0\0\1\x65\x88"],
        "pcap": pcap_seeds(),
        "v210": v210_seeds(),
        "dv_demux": [bytes([conversion, *formats]) + script for conversion in range(6)
                     for formats in ((0, 0, 0), (1, 0, 3)) for script in dv_scripts()],
        "dv_archive": list(dv_captures()),
        "dv_decode": [bytes([flags, kind]) + dv_scripts()[2] for flags in (0, 7) for kind in range(6)],
    }


def write(seeds, folder):
    folder.mkdir(parents=True, exist_ok=True)
    for index, seed in enumerate(seeds):
        (folder / f"seed-{index}").write_bytes(seed)
