"""Tables as people save them."""

from harness import FFMPEG, ROOT
from tables.table_case import TableCase, column

CLEAN = "frame,f_number,shutter_time_s,iso,lens\n0,2.8,1/50,800,Café 50 €\n2,4,,12800,\n"
NAMES = ["frame", "f_number", "shutter_time_s", "iso", "lens"]
EXPECTED = [["0", "2.8", "1/50", "800", "Café 50 €"], ["1", "2.8", "1/50", "800", "Café 50 €"],
            ["2", "4", "1/50", "12800", "Café 50 €"]]
SEMICOLONS = CLEAN.replace(",", ";").replace("2.8", "2,8")


class Forms(TableCase):
    def assert_clean(self, forms):
        for name, content in forms.items():
            with self.subTest(name):
                self.assertEqual([[row[key] for key in NAMES] for row in self.imported(content)], EXPECTED)

    def test_encodings(self):
        self.assert_clean({name: CLEAN.encode(name) for name in
                           ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")})

    def test_characters_that_straddle_a_read(self):
        rows = "".join(f"{n},{'x' * (n % 7)}é😀€\n" for n in range(1500))
        for encoding in ("utf-8", "utf-16"):
            lenses = column(self.imported(("frame,lens\n" + rows).encode(encoding)), "lens")
            self.assertEqual(lenses, [row.split(",")[1] for row in rows.splitlines()])

    def test_layouts(self):
        self.assert_clean({
            "semicolons": SEMICOLONS,
            "tabs": CLEAN.replace(",", "\t"),
            "tabs and decimal commas": SEMICOLONS.replace(";", "\t"),
            "quoted decimal commas": CLEAN.replace("2.8", '"2,8"'),
            "CRLF": CLEAN.replace("\n", "\r\n"),
            "CR": CLEAN.replace("\n", "\r"),
            "no last line end": CLEAN[:-2],
            "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,\n \n"),
            "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
            "title": 'Lens\n"Day 1" notes; take 2\nCamera,A,Lens,50 mm\n\n' + CLEAN,
            "sep line": "sep=;\n" + SEMICOLONS,
            "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
            "padded": CLEAN.replace(",", " ,\u00a0 "),
            "names": CLEAN.replace(CLEAN.split("\n")[0], " FRAME,F-Number,Shutter Time (s),acq.ISO ,Lens"),
            "units": CLEAN.replace("2.8", "f/2.8").replace(",4,", ",F4.0,").replace("1/50", "1/50 s")
                          .replace(",800", ",ISO 800"),
            "thousands": CLEAN.replace("12800", '"12,800"'),
            "thousands with points": SEMICOLONS.replace("12800", "12.800"),
            "thousands with spaces": CLEAN.replace("12800", "12\u202f800"),
            "exponent": CLEAN.replace("12800", "1.28E+04"),
        })

    def test_values(self):
        row, = self.imported("gain_db;nd_filter;shutter_angle_deg;macro;white_balance_mode;knee_point_pct;"
                             "focus_distance_m;cdl;campos.pan_deg\n"
                             "\u22123 dB;1/64;172,8°;TRUE;One Push;85%;,5m;1,5 1 1 0 0 0 1 1 1 1;+12,5\n")
        self.assertEqual(list(row.values())[3:], ["0.5", "on", "64", "172.8", "-3", "one_push", "85",
                                                  "1.5 1 1 0 0 0 1 1 1 1", "0", "12.5"])

    def test_every_name_reads_as_itself(self):
        items = (ROOT / "libacq/src/rdd18_items.h").read_text().splitlines()
        names = [line.split(",")[2].strip() for line in items if line.startswith("ITEM(")]
        self.assertGreater(len(names), 100)
        typed = ",".join(name.upper().replace("_", " ") for name in names)
        header = self.ffmpeg("-i", self.save(CLEAN), "-fields", typed, "-f", "acq_csv", "-").text.splitlines()[0]
        self.assertEqual(header.split(","), names)

    def test_pipe(self):
        rows = self.export("-i", "pipe:", input=SEMICOLONS.encode("utf-16"))
        self.assertEqual(column(rows, "f_number"), ["2.8", "2.8", "4"])

    def test_skipped_columns(self):
        rows = self.imported("frame,My notes,iso\n0,soft,100\n,good take,\n1,,200\n", "-skip_columns", "scene,my_notes")
        self.assertEqual(column(rows, "iso"), ["100", "200"])

    def test_extra_columns_are_left_out(self):
        extra = ["Remarks", "Notes", "Slate", "Tape", "Card", "Clip name", "Date", "Lens notes", "Camera operator",
                 "Row", "Name", "Mode", "Status", "ID", "Bemerkung"]
        table = f"frame,{','.join(extra)},iso\n0,{'1,' * len(extra)}100\n1,{',' * len(extra)}200\n"
        result = self.ffmpeg("-i", self.save(table), "-fields", "iso", "-f", "acq_csv", "-")
        self.assertEqual(result.text, "iso\n100\n200\n")
        self.assertIn("left out: " + ", ".join(f'"{name}"' for name in extra) + ".", result.log)

    def test_a_row_of_units(self):
        header, rows = CLEAN.split("\n", 1)
        self.assert_clean({units: f"{header}\n{units}\n{rows}" for units in
                           (",,s,,", "#,f/,sec,ISO,text", "[-],[-],[s],[-],[-]", "(frames),(f-stop),(seconds),,")})
        self.assertEqual(column(self.imported("lens,macro\nmm,on\n"), "lens"), ["mm"])
        self.assert_refused("time_s,focus_distance_m\ns,ft\n0,10\n", "Row 2, column 2", '"ft" is not the unit')
        self.assert_refused("time_s,focus_distance_m\n0,1\ns,m\n", "Row 3, column 1")

    def test_a_dash_ends_a_value(self):
        rows = self.imported("frame,iso,f_number,campos_x_m,campos_y_m\n0,100,2,1,2\n1,-,,-,\n2,,-,,\n3,200,,,\n")
        self.assertEqual([list(row.values())[3:] for row in rows],
                         [["2", "100", "0", "1", "2"], ["2", "", "0", "", "2"], ["", "", "0", "", "2"],
                          ["", "200", "0", "", "2"]])

    def test_a_time_address_is_not_repeated(self):
        rows = self.imported("frame,campos_timecode,campos_x_m\n0,10:00:00:00,1\n2,10:00:00:02,\n3,,2\n")
        self.assertEqual(column(rows, "campos_timecode"), ["10:00:00:00", "", "10:00:00:02", ""])

    def test_streams(self):
        for header, codecs in ("iso", ["rdd18"]), ("campos_x_m", ["st315"]), ("campos_x_m,iso", ["rdd18", "st315"]):
            streams = self.probe("-show_streams", self.save(header + "\n" + ",".join("1" * len(codecs))))["streams"]
            self.assertEqual(column(streams, "codec_name"), codecs)


class Probing(TableCase):
    def format_of(self, content, name):
        result = self.ffprobe("-show_entries", "format=format_name", "-of", "csv=p=0", self.save(content, name),
                              fails=None)
        return result.text.strip()

    def test_our_tables_under_other_names(self):
        self.assertEqual(self.format_of(CLEAN.replace(",", "\t").encode("utf-16"), "unicode.txt"), "acq_csv")
        self.assertEqual(self.format_of(CLEAN + "".join(f"{n},4,,,\n" for n in range(3, 400)), "long.txt"), "acq_csv")

    def test_other_text_is_left_alone(self):
        for content in "frame,x,y\n0,1,2\n", "camera\nlens\n", "time_s,iso,country\n1,DE,Germany\n":
            self.assertNotEqual(self.format_of(content, "other.txt"), "acq_csv")
        self.assertEqual(self.format_of("1\n00:00:00,000 --> 00:00:01,000\nframe,iso\n\n", "a.srt"), "srt")
        self.assertIn("Output #0, srt,", self.execute(FFMPEG, "-i", "a.srt", "b.srt").log)


class Refusals(TableCase):
    def test_columns(self):
        for typed, nearest in (("f_numbr", "f_number"), ("Focal length", "focal_length_mm"), ("Aperture", "f_number"),
                               ("pan_deg", "campos_pan_deg"), ("focus_distance_ft", "focus_distance_m"),
                               ("ios", "iso"), ("Focal lenght", "focal_length_mm"), ("Time", "time_s"),
                               ("ISO speed", "iso"), ("Lens model", "lens"), ("Latitude", "gps_latitude_deg"),
                               ("Time code No.", "timecode"), ("Gain", "gain_db")):
            self.assert_refused(f"Title\nframe,{typed}\n0,1\n", f'Row 2, column 2: "{typed}" is an unknown column',
                                f"nearest known name is {nearest}.")
        self.assert_refused("iso,ISO\n1,2\n", "column 2", "repeats column 1")
        self.assert_refused("0,2.8\n1,4\n", "Row 1", "needs a header")
        self.assert_refused("frame,time_s\n0,0\n", "no column of values")
        self.assert_refused("frame,iso\n", "no rows")

    def test_cells(self):
        for name, cell, cause in (
                ("iso", "70000", "out of range"), ("f_number", "0.1", "out of range"),
                ("iso", "fast", "cannot be read"),
                ("focus_distance_m", "10 ft", "cannot be read"), ("focal_length_mm", "5 cm", "cannot be read"),
                ("f_number", "T2.8", "cannot be read"), ("f_number", "2.8.1", "cannot be read"),
                ("iso", "1.6", "not a whole number"), ("nd_filter", "0.6", "not a whole number"),
                ("shutter_time_s", "Jan-50", "made a date"), ("campos_tilt_deg", "400", "out of range"),
                ("shutter_time_s", "18629", "date's serial"), ("capture_fps", "46047", "date's serial"),
                ("focus_distance_m", "46143", "date's serial"), ("f_number", "46236", "date's serial"),
                ("raw", "0x123", "not hex"), ("raw", "0x060e2b34", "damaged"), ("campos_raw", "0x0020", "damaged"),
                ("lens", "x" * 64, "63")):
            with self.subTest(name=name, cell=cell):
                self.assert_refused(f"frame,{name}\n\n0,\n1,{cell}\n", f"Row 4, column 2 ({name})", cause)

    def test_structure(self):
        self.assert_refused("frame,f_number\n0,2,8\n", "Row 2, column 3", "no name")
        self.assert_refused('frame,lens\n0,"open\n1,b\n', "Row 2, column 2", "never closed")
        self.assert_refused('frame,lens\n0,"a"b\n', "Row 2, column 2", "closing quote")
        self.assert_refused("frame,lens\n0,é\n".encode() + b"1,\xe9\n", "Row 3, column 2", "-encoding")
        self.assert_refused("lens\nГелиос\n".encode("cp1251"), "Row 2, column 1", "UTF-8")
        self.assert_refused(b"lens\na\0b\n", "Row 2, column 1", "NUL")
        self.assert_refused(b"PK\3\4" + bytes(100), "workbook", options=("-f", "acq_csv"))

    def test_ambiguous_numbers(self):
        for table in 'focus_distance_m\n"1,250"\n', "frame;focus_distance_m\n0;1.250\n":
            self.assert_refused(table, "ambiguous", "-decimal_mark")
        self.assert_refused("frame;focus_distance_m\n0;1.5\n1;1,5\n2;1,250\n", "Row 4", "ambiguous")
        for mark, value in ("point", "1.25"), ("comma", "1250"):
            rows = self.imported("frame;focus_distance_m\n0;1.250\n", "-decimal_mark", mark)
            self.assertEqual(column(rows, "focus_distance_m"), [value])
        self.assertEqual(column(self.imported("frame;focus_distance_m\n0;1,250\n"), "focus_distance_m"), ["1.25"])

    def test_a_late_fault_writes_nothing(self):
        self.save("frame,iso\n" + "".join(f"{n},100\n" for n in range(5000)) + "5000,x\n")
        self.assertIn("Row 5002", self.ffmpeg("-i", "in.csv", "out.jsonl", fails=True).log)
        self.assertFalse((self.dir / "out.jsonl").exists())

    def test_row_limit(self):
        def table(size):
            return "frame,iso\n" + "0,100".ljust(size) + "\r\n"
        self.assertEqual(column(self.imported(table(4 << 20)), "iso"), ["100"])
        self.assert_refused(table((4 << 20) + 1), "Row 2, column 2", "4 MiB")
