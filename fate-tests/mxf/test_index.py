"""An MXF index of many segments leads to the same packets as in stock, in whichever order it is searched."""

import harness

INTERVALS = "50%+#3,2%+#3,30%+#600,31%+#3,9.9%+#30,0%+#3,59%+#200"


class Index(harness.Case):
    def test_reading_on_and_seeking_both_ways(self):
        self.ffmpeg("-f", "lavfi", "-i", "color=s=16x16:d=60", "-f", "lavfi", "-i", "sine=r=48000:d=60",
                    "-c:v", "mpeg2video", "-bf", 2, "long.mxf")
        options = ("-v", "warning", "-read_intervals", INTERVALS, "-show_entries", "packet=stream_index,pts,pos,size",
                   "-of", "csv=p=0", "long.mxf")
        ours, stock = (self.execute(program, *options) for program in (harness.FFPROBE, harness.peer("ffprobe")))
        self.assertGreater(len(stock.text.split()), 600)
        self.assertEqual((ours.text.split(), ours.log), (stock.text.split(), ""))
