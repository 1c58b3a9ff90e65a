/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The clip's XML for an output: the source's after a cut, or a new one.
 */

#include <inttypes.h>

#include "libavutil/mathematics.h"

#include "clip_xml.h"
#include "xml_scan.h"

typedef struct Cutter {
    AVBPrint *out;
    const FFClipCut *cut;
    FFXmlScanner scanner;
    const char *copied; ///< up to here the source has been dealt with
    int64_t first;      ///< the source's number for the output's first frame
    int knows_first;
} Cutter;

/** @return the frames from midnight to the XML's first frame, as tc counts */
static int64_t clip_start(const FFClipXml *clip, const AVTimecode *tc)
{
    FFTimecodeLabel label = clip->ltc;
    const int shared      = tc->fps / clip->ltc_fps;

    label.frames = label.frames * tc->fps / clip->ltc_fps + clip->is_later_half * shared / 2;
    return ff_acq_timecode_count(tc, label);
}

static int states_cut(const FFClipXml *clip, const FFClipCut *cut)
{
    const AVTimecode *tc = &cut->timecode;

    if (cut->differences || (clip->duration >= 0 && clip->duration != cut->frames))
        return 0;
    if (!clip->ltc_fps)
        return 1;
    if (!tc->fps)
        return cut->frames >= 0;
    if (tc->fps % clip->ltc_fps || clip->counts_halves != ((int)tc->fps > clip->ltc_fps))
        return 0;
    /* At four frames to a number, the XML is exact to two. */
    return clip->drop_frame == !!ff_acq_timecode_dropped(tc) &&
           ff_acq_timecode_wrap(tc, tc->start - clip_start(clip, tc)) < FFMAX((int)tc->fps / clip->ltc_fps / 2, 1);
}

static void write_ltc_change(AVBPrint *out, const AVTimecode *tc, int64_t frame, const char *status)
{
    const FFTimecodeLabel label = ff_acq_timecode_label(tc, frame);
    const int shared = ff_acq_frames_a_number(tc), number = label.frames / shared;
    const int is_later_half = 2 * (label.frames % shared) >= shared;

    /* Both flags lie in a tens digit. */
    av_bprintf(out, "\t\t<LtcChange frameCount=\"%" PRId64 "\" value=\"%X%d%X%d%02d%02d\" status=\"%s\"/>\n", frame,
               number / 10 + 4 * !!ff_acq_timecode_dropped(tc), number % 10, label.seconds / 10 + 8 * is_later_half,
               label.seconds % 10, label.minutes, label.hours, status);
}

static void write_ltc_table(AVBPrint *out, const FFClipCut *cut)
{
    const int shared = ff_acq_frames_a_number(&cut->timecode);

    av_bprintf(out, "<LtcChangeTable tcFps=\"%d\" halfStep=\"%s\">\n", (int)cut->timecode.fps / shared,
               shared > 1 ? "true" : "false");
    write_ltc_change(out, &cut->timecode, 0, "increment");
    if (cut->frames > 1)
        write_ltc_change(out, &cut->timecode, cut->frames - 1, "end");
    av_bprintf(out, "\t</LtcChangeTable>");
}

static void leave_out(Cutter *c, const FFXmlTag *tag)
{
    ff_acq_xml_copy(c->out, &c->copied, tag->all.start);
    ff_acq_xml_skip_element(&c->scanner, tag);
    c->copied = c->scanner.rest.start;
}

static void replace_number(Cutter *c, FFXmlText value, int64_t number)
{
    ff_acq_xml_copy(c->out, &c->copied, value.start);
    av_bprintf(c->out, "%" PRId64, number);
    c->copied = value.end;
}

/** A mark belongs to one frame and goes with it. Other events start a state, which holds into the cut. */
static void move_event(Cutter *c, const FFXmlTag *tag)
{
    const FFXmlText value = ff_acq_xml_attribute(tag, "frameCount");
    const FFClipCut *cut  = c->cut;
    int64_t frame         = 0;

    if (value.start == value.end || value.end - value.start > 12)
        return;
    for (const char *digit = value.start; digit < value.end; digit++) {
        if (!av_isdigit(*digit))
            return;
        frame = 10 * frame + *digit - '0';
    }
    frame -= c->first;
    if (cut->source_fps && cut->timecode.fps)
        frame = av_rescale_rnd(frame, cut->timecode.fps, cut->source_fps, AV_ROUND_DOWN);
    /* Only what holds from the clip's start is sure to hold at the cut's. */
    if (!c->knows_first)
        frame = frame ? INT64_MAX : -1;
    if (frame >= (cut->frames < 0 ? INT64_MAX : cut->frames) ||
        (frame < 0 && ff_acq_xml_is(ff_acq_xml_attribute(tag, "status"), "spot")))
        leave_out(c, tag);
    else
        replace_number(c, value, FFMAX(frame, 0));
}

static void cut_element(Cutter *c, const FFXmlTag *tag)
{
    if (ff_acq_xml_starts(tag, "LtcChangeTable")) {
        leave_out(c, tag);
        if (c->cut->timecode.fps)
            write_ltc_table(c->out, c->cut);
    } else if (ff_acq_xml_starts(tag, "Duration") && tag->depth == 1) {
        leave_out(c, tag);
        if (c->cut->frames >= 0)
            av_bprintf(c->out, "<Duration value=\"%" PRId64 "\"/>", c->cut->frames);
    } else if (ff_acq_clip_xml_differs(tag, c->cut->differences)) {
        leave_out(c, tag);
    } else {
        move_event(c, tag);
    }
}

int ff_acq_clip_xml_cut(AVBPrint *out, const uint8_t *xml, int size, const FFClipCut *cut)
{
    Cutter c = { .out = out, .cut = cut, .scanner = ff_acq_xml_scanner(xml, size), .copied = (const char *)xml };
    FFClipXml clip;
    FFXmlTag tag;
    int ret = ff_acq_clip_xml_read(&clip, xml, size);

    if (ret < 0)
        return ret;
    av_dict_free(&clip.tags);
    if (clip.is_clip && clip.fault_offset < 0 && !states_cut(&clip, cut)) {
        const AVTimecode source = ff_acq_timecode_counting((AVRational){ cut->source_fps, 1 }, clip.drop_frame);

        c.knows_first = clip.duration >= 0 && clip.duration == cut->frames;
        if (clip.ltc_fps && cut->source_fps) {
            c.first       = ff_acq_timecode_distance(&source, clip_start(&clip, &source),
                                                     ff_acq_timecode_count(&source, cut->source));
            c.knows_first = 1;
        }
        while (ff_acq_xml_next_tag(&c.scanner, &tag) > 0)
            if (tag.depth)
                cut_element(&c, &tag);
    }
    ff_acq_xml_copy(out, &c.copied, c.scanner.rest.end);
    return 0;
}

const char *ff_acq_sony_model(const char *camera)
{
    static const char *const series[] = {
        "ILME-", "ILCE-", "ILCA-", "ILX-", "DSC-", "ZV-", "NEX-",   "FDR-",   "HXR-", "PXW-",
        "PMW-",  "PDW-",  "MPC-",  "HDC-", "BRC-", "F65", "VENICE", "BURANO", "F55",  "HDR-",
    };
    const char *model;

    if (av_stristart(camera, "Sony ", &model))
        return model + strspn(model, " ");
    for (size_t i = 0; i < FF_ARRAY_ELEMS(series); i++)
        if (av_strstart(camera, series[i], NULL))
            return camera;
    return NULL;
}

int ff_acq_clip_xml_for_camera(AVBPrint *out, const char *camera)
{
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-";
    const char *model           = ff_acq_sony_model(camera);

    if (!model)
        return 0;
    /* The model is the first word; a serial number follows it. No cut has the duration 0. */
    av_bprintf(out,
               "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
               "<NonRealTimeMeta xmlns=\"urn:schemas-professionalDisc:nonRealTimeMeta:ver.2.00\">\n"
               "\t<Duration value=\"0\"/>\n"
               "\t<LtcChangeTable/>\n"
               "\t<Device manufacturer=\"Sony\" modelName=\"%.*s\"/>\n"
               "</NonRealTimeMeta>\n",
               (int)strspn(model, letters), model);
    return 1;
}
