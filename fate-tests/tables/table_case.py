"""Tables in and out, read with Python's own csv and json modules."""

import csv
import io
import json

from harness import Case


def parse_csv(data):
    csv.field_size_limit(1 << 23)
    return list(csv.DictReader(io.StringIO(data.decode(), newline=""), strict=True))


def column(rows, name):
    return [row.get(name) for row in rows]


class TableCase(Case):
    def save(self, content, name="in.csv"):
        (self.dir / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    def save_rows(self, rows, name="in.csv"):
        with open(self.dir / name, "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0].keys())
            writer.writeheader()
            writer.writerows(rows)
        return name

    def export(self, *args, **options):
        """The CSV rows that a command line gives. It must not warn."""
        result = self.ffmpeg(*args, "-f", "acq_csv", "-", **options)
        self.assertEqual([line for line in result.log.splitlines() if "Guessed Channel Layout" not in line], [])
        return parse_csv(result.data)

    def export_json(self, *args):
        return [json.loads(line) for line in self.ffmpeg(*args, "-f", "acq_jsonl", "-").text.splitlines()]

    def imported(self, content, *options):
        return self.export(*options, "-i", self.save(content))

    def assert_refused(self, content, *phrases, options=()):
        log = self.ffmpeg(*options, "-i", self.save(content), "-f", "acq_csv", "-", fails=True).log
        for phrase in phrases:
            self.assertIn(phrase, log)

    def counting_table(self, frames, name="count.csv"):
        """ISO is 100 + the frame's number, and so is the camera's x."""
        return self.save("frame,iso,campos_x_m\n" + "".join(f"{n},{100 + n},{100 + n}\n" for n in range(frames)), name)

    def video(self, name, frames, rate="25", *options):
        self.ffmpeg("-f", "lavfi", "-i", f"color=size=32x32:rate={rate}", "-frames:v", frames,
                    "-c:v", "mpeg2video", "-threads", "1", *options, name)
        return name

    def attach(self, video, table, name, *table_options):
        return self.ffmpeg("-i", video, *table_options, "-i", table, "-map", "0:v", "-map", "1", "-c", "copy", name)
