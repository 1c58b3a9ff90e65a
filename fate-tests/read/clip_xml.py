"""The XML of a clip, in the form that Sony's cameras write."""

MXF_KEY = bytes.fromhex("060e2b34010101050301022001000000")
TEMPLATE = """<?xml version="1.0" encoding="UTF-8"?>
<NonRealTimeMeta xmlns="urn:schemas-professionalDisc:nonRealTimeMeta:ver.2.20" lastUpdate="2023-06-28T11:15:49+09:00">
\t<TargetMaterial umidRef="060A2B340101010501010D43FFFE0A0B0C"/>
\t<Duration value="{frames}"/>
\t<LtcChangeTable tcFps="{fps}" halfStep="{half}">
\t\t<LtcChange frameCount="0" value="{ltc}" status="increment"/>
\t</LtcChangeTable>
\t<CreationDate value="2023-06-28T11:15:42+09:00"/>
\t<KlvPacketTable>
\t\t<KlvPacket key="060E2B34" frameCount="0" lengthValue="095F5265635374617274" status="spot"/>
\t\t<KlvPacket key="060E2B34" frameCount="30" lengthValue="0A5F53686F744D61726B31" status="spot"/>
\t</KlvPacketTable>
\t<Device manufacturer="Sony" modelName="ILME-FX3" serialNo="4455667"/>
\t<Lens modelName="{lens}"/>
\t<AcquisitionRecord>
\t\t<Group name="CameraUnitMetadataSet">
\t\t\t<Item name="CaptureGammaEquation" value="s-log3-cine"/>
\t\t\t<Item name="CameraAttributes" value="ILME-FX3 4455667"/>
\t\t</Group>
\t\t<Group name="ExifGPS">
\t\t\t<Item name="LatitudeRef" value="S"/><Item name="Latitude" value="33:51:36.000"/>
\t\t\t<Item name="LongitudeRef" value="E"/><Item name="Longitude" value="151;12;54.900"/>
\t\t\t<Item name="AltitudeRef" value="1"/><Item name="Altitude" value="3.5"/>
\t\t</Group>
\t\t<ChangeTable name="Gyroscope"><Event frameCount="0" status="start"/></ChangeTable>
\t</AcquisitionRecord>
\t<UserDescriptiveMetadata>
\t\t<Meta name="Reel" content="A001"/><Meta name="Scene" content="12B"/><Meta name="Take" content="3"/>
\t</UserDescriptiveMetadata>
</NonRealTimeMeta>
"""
LENS = "FE 24-70mm F2.8 GM"
TAGS = {"acq.camera": "ILME-FX3", "acq.lens": LENS, "acq.date_time": "2023-06-28T11:15:42+09:00", "acq.reel": "A001",
        "acq.scene": "12B", "acq.take": "3", "acq.gamma": "s-log3-cine", "acq.gps_latitude_deg": "-33.86",
        "acq.gps_longitude_deg": "151.21525", "acq.gps_altitude_m": "-3.5"}


def document(frames=40, fps=25, half="false", ltc="00000010", lens=LENS):
    return TEMPLATE.format(frames=frames, fps=fps, half=half, ltc=ltc, lens=lens).encode(errors="surrogateescape")
