"""What MediaInfo and ExifTool read in values that libacq wrote or reads."""

import json

from harness import peer, sample
from acq.clips import ClipCase
from libacq.sets import edit, fx3, values


def assignments(**texts):
    return [f"{name}={text}" for name, text in texts.items()]


class Peers(ClipCase):
    def exiftool(self, name):
        return json.loads(self.execute(peer("exiftool"), "-ee", "-n", "-j", name, fails=None).text)[0]

    def test_exiftool_reads_the_fx3_as_we_do(self):
        theirs, ours = self.exiftool(sample("rdd18/sony_fx3_rtmd.mp4")), values(fx3())
        self.assertAlmostEqual(float(ours["f_number"]), theirs["FNumber"], places=4)
        self.assertEqual((int(ours["iso"]), int(ours["gain_db"])), (theirs["ISO"], theirs["MasterGainAdjustment"]))
        self.assertEqual(ours["date_time"][:19].replace("-", ":").replace("T", " "), theirs["DateTime"])
        for name, tag, scale in ("gyro_dps", "PitchRollYaw", 65.5), ("accel_g", "Accelerometer", 8192):
            self.assertEqual([round(float(number) * scale) for number in ours[name].split()],
                             [int(number) for number in theirs[tag].split()])

    def test_exiftool_reads_what_we_write(self):
        frame = edit(b"", *assignments(f_number=2.8, iso=12800, shutter_time_s="1/250", gps_latitude_deg=-33.85,
                                       gps_longitude_deg=151.2125, gps_time="02:03:04", gps_datum="WGS-84"))
        got = self.exiftool(self.clip("out.mp4", [frame]))
        self.assertAlmostEqual(got["FNumber"], 2.8, places=3)
        tags = "ISO", "ExposureTime", "GPSLatitudeRef", "GPSLongitude", "GPSTimeStamp"
        self.assertEqual([got[tag] for tag in tags], [12800, 0.004, "S", 151.2125, "02:03:04"])
        self.assertAlmostEqual(abs(got["GPSLatitude"]), 33.85)

    def test_mediainfo_reads_what_we_write(self):
        frame = edit(b"", *assignments(
            f_number=2.8, t_number=4, focus_distance_m=1.25, focal_length_mm=35, iris_ring_pct=25, macro="on",
            exposure_mode="iris_priority", focus_area="center", cc_filter="4300k", nd_filter=16, sensor_width_um=23600,
            readout_mode="progressive", shutter_angle_deg=172.8, shutter_time_s="1/48", gain_db=6, iso=1600,
            exposure_index=800, white_balance_mode="hold", white_balance_k=5600, black_level_pct=3, knee_point_pct=85,
            gamma="bt709", cdl_gamma="s_log"))
        report = self.execute(peer("mediainfo"), "--Output=JSON", "--ParseSpeed=1",
                              self.clip("out.mxf", [frame] * 3, "-acq_carriage", "anc")).text
        got = {name.removesuffix("_FirstFrame"): text for track in json.loads(report)["media"]["track"]
               for name, text in track.get("extra", {}).items() if name.endswith("_FirstFrame")}
        if "TransferCharacteristics" in got:  # as MediaInfo 25 calls it
            got["CaptureGammaEquation"] = got.pop("TransferCharacteristics")
        self.assertAlmostEqual(float(got.pop("IrisFNumber")), 2.8, places=3)
        self.assertEqual(got, {
            "IrisTNumber": "4.000000", "FocusPositionFromImagePlane": "1.250", "LensZoomActualFocalLength": "35.000",
            "IrisRingPosition": "25.0000", "MacroSetting": "On", "AutoExposureMode": "Iris Priority Auto",
            "AutoFocusSensingAreaSetting": "Center Sensitive Auto",
            "ColorCorrectionFilterWheelSetting": "Color Compensation 4300 K",
            "NeutralDensityFilterWheelSetting": "1/16", "ImageSensorDimensionEffectiveWidth": "23.600",
            "ImageSensorReadoutMode": "Progressive frame", "ShutterSpeed_Angle": "172.8", "ShutterSpeed_Time": "1/48",
            "CameraMasterGainAdjustment": "6.00", "ISOSensitivity": "1600", "ExposureIndexofPhotoMeter": "800",
            "AutoWhiteBalanceMode": "Hold", "WhiteBalance": "5600", "CameraMasterBlackLevel": "3.0",
            "CameraKneePoint": "85.0", "CaptureGammaEquation": "BT.709", "GammaForCDL": "S-Log"})
