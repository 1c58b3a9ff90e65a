/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What strip and remove take out of the clip's XML.
 */

#include "acq/rdd18.h"
#include "libavutil/avstring.h"
#include "libavutil/error.h"
#include "libavutil/macros.h"

#include "edits.h"
#include "xml_scan.h"

/* The XML's names for items. They are those of Item elements, and of a few elements of their own. */
static const struct {
    const char *item, *xml_names;
} counterparts[] = {
    { "camera", "Device,Camera,CameraAttributes" },
    { "lens", "Lens,LensAttributes" },
    { "date_time", "CreationDate,DateStamp,TimeStamp" },
    { "anamorphic_squeeze_pct", "AnamorphicLensSqueezeRatio" },
    { "exposure_index", "ExposureIndexOfPhotoMeter" },
    { "nd_filter", "NeutralDensityFilterWheelSetting" },
    { "readout_mode", "ImageSensorReadoutMode" },
    { "shutter_angle_deg", "ShutterSpeedAngle" },
    { "iso", "ISOSensitivity" },
    { "white_balance_k", "WhiteBalance" },
    { "gamma", "CaptureGammaEquation" },
    { "color_primaries", "CaptureColorPrimaries" },
    { "coding_equations", "CodingEquations" },
    { "cdl_gamma", "GammaForCDL" },
    { "gps_latitude_deg", "Latitude,LatitudeRef" },
    { "gps_longitude_deg", "Longitude,LongitudeRef" },
    { "gps_altitude_m", "Altitude,AltitudeRef" },
    { "gps_time", "TimeStamp" },
    { "gps_date", "DateStamp" },
    { "gps_status", "Status" },
    { "gps_mode", "MeasureMode" },
    { "gps_datum", "MapDatum" },
    { "gps_tag_version", "VersionID" },
};

static int mentions(FFXmlText text, const char *word)
{
    const ptrdiff_t length = strlen(word);

    for (; text.end - text.start >= length; text.start++)
        if (!av_strncasecmp(text.start, word, length))
            return 1;
    return 0;
}

static int is_removed(const AcqEdits *edits, const char *item)
{
    return !!av_dict_get(edits->removed, item, NULL, 0);
}

/** An Item of a name that we do not know may repeat any removed item whose name in the XML we do not know. */
static int repeats_removed_item(const AcqEdits *edits, FFXmlText name, int is_item)
{
    int is_known = 0, nb_found = 0;
    char text[64] = "";

    memcpy(text, name.start, FFMIN(name.end - name.start, (int)sizeof(text) - 1));
    for (size_t i = 0; i < FF_ARRAY_ELEMS(counterparts); i++) {
        const int matches = av_match_name(text, counterparts[i].xml_names);
        const int removed = is_removed(edits, counterparts[i].item);

        if (matches && removed)
            return 1;
        is_known |= matches;
        nb_found += removed;
    }
    return is_item && !is_known && nb_found < av_dict_count(edits->removed);
}

static int is_unwanted_element(const AcqEdits *edits, const FFXmlTag *tag)
{
    /* Group, Item and Meta elements say what they are in an attribute. */
    const FFXmlText label = ff_acq_xml_attribute(tag, "name");
    const FFXmlText name  = label.start < label.end ? label : tag->name;

    if (tag->kind > FF_XML_EMPTY)
        return tag->kind == FF_XML_COMMENT;
    if (edits->strip & ACQ_RDD18_STRIP_GPS &&
        (mentions(tag->name, "gps") || mentions(name, "gps") || mentions(name, "latitude") ||
         mentions(name, "longitude") || mentions(name, "altitude")))
        return 1;
    /* CameraAttributes and LensAttributes repeat the items camera and lens. */
    if (edits->strip & ACQ_RDD18_STRIP_SERIALS &&
        (mentions(tag->name, "serial") || mentions(name, "serial") || mentions(name, "attributes")))
        return 1;
    /* A lens with /i has its serial number for its attributes. */
    if ((is_removed(edits, "cooke_serial") || is_removed(edits, "cooke_lens")) && ff_acq_xml_is(name, "LensAttributes"))
        return 1;
    return repeats_removed_item(edits, name, ff_acq_xml_is(tag->name, "Item"));
}

/* A UMID holds the camera's network address, and some lenses give their serial number for a name. */
static int is_unwanted_value(const AcqEdits *edits, FFXmlText name, FFXmlText value)
{
    char clean[FF_ACQ_NAME_TEXT_SIZE];

    if (is_removed(edits, "date_time") && ff_acq_xml_is(name, "lastUpdate"))
        return 1;
    if (is_removed(edits, "capture_fps") && ff_acq_xml_is(name, "captureFps"))
        return 1;
    if (!(edits->strip & ACQ_RDD18_STRIP_SERIALS))
        return 0;
    return mentions(name, "serial") || mentions(name, "umid") || mentions(name, "mediaId") ||
           (mentions(name, "modelName") && ff_acq_strip_serials(clean, value.start, value.end - value.start));
}

int ff_acq_edits_apply_xml(const AcqEdits *edits, AVBPrint *out, const uint8_t *xml, int size)
{
    FFXmlScanner scanner = ff_acq_xml_scanner(xml, size);
    const char *copied   = scanner.rest.start;
    int has_elements     = 0, ret;
    FFXmlTag tag;

    while ((ret = ff_acq_xml_next_tag(&scanner, &tag)) > 0) {
        FFXmlText name, value;

        /* An entity may stand for anything. */
        if (tag.kind == FF_XML_DECLARATION)
            return AVERROR_INVALIDDATA;
        if (is_unwanted_element(edits, &tag)) {
            ff_acq_xml_copy(out, &copied, tag.all.start);
            if ((ret = ff_acq_xml_skip_element(&scanner, &tag)) < 0)
                return ret;
            copied = scanner.rest.start;
            continue;
        }
        has_elements |= tag.kind <= FF_XML_EMPTY;
        while (ff_acq_xml_next_attribute(&tag.attributes, &name, &value)) {
            if (is_unwanted_value(edits, name, value)) {
                ff_acq_xml_copy(out, &copied, value.start);
                copied = value.end;
            }
        }
    }
    ff_acq_xml_copy(out, &copied, scanner.rest.end);
    return has_elements ? ret : AVERROR_INVALIDDATA;
}
