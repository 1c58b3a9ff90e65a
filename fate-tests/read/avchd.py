"""AVCHD's camera packs, as an H.264 SEI unit."""

import re

PACKS = ["1800202405", "1906123456", "70ff4b1f11", "a102760064", "e001080000", "e4494c4345", "e52d374d33"]
# 33 deg 51' 35.9" S, 151 deg 12' 40" E, 12.5 m below sea level
GPS = ["b153000000", "b200210001", "b300330001", "b40167000a", "b545000000", "b600970001", "b7000c0001", "b800280001",
       "b901000000", "ba007d000a"]


def sei(packs):
    body = bytes.fromhex("17ee8c60f84d11d98cd60800200c9a66") + b"MDPM" + bytes([len(packs)])
    body += bytes.fromhex("".join(sorted(packs)))
    return b"\0\0\0\1\6" + re.sub(b"\0\0(?=[\0-\3])", b"\0\0\3", bytes([5, len(body)]) + body + b"\x80")
