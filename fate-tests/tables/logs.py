"""Readers for the gcsv and ALE formats."""

import csv
import math
import re


class GyroLog:
    def __init__(self, text):
        head, body = text.split("\nt,gx,gy,gz")
        self.title, *pairs = head.splitlines()
        self.header = dict(pair.split(",") for pair in pairs)
        self.rows = [[float(cell) for cell in line.split(",")] for line in body.splitlines()[1:]]
        self.times = [row[0] for row in self.rows]
        self.gx = [row[1] for row in self.rows]

    def degrees_turned(self):
        steps = zip(self.gx, self.times, self.times[1:])
        return math.degrees(sum(x * (end - start) for x, start, end in steps) *
                            float(self.header["gscale"]) * float(self.header["tscale"]))


def parse_ale(text):
    """The heading and the rows. Any line end that a reader might know counts, and a quote would start a cell."""
    heading, names, data = re.fullmatch(r"Heading\n(.*)\n\nColumn\n(.*)\n\nData\n(.*)", text, re.DOTALL).groups()
    rows = [dict(zip(names.split("\t"), cells, strict=True)) for cells in csv.reader(data.splitlines(), "excel-tab")]
    return dict(line.split("\t") for line in heading.splitlines()), rows
