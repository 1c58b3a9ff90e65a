/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "libavutil/mem.h"

#include "stage.h"

/* More than a duration and a table of two time codes take. */
#define GROWTH 512

static int take_text(AVBPrint *text, char **to, int *size)
{
    if (!av_bprint_is_complete(text)) {
        av_bprint_finalize(text, NULL);
        return AVERROR(ENOMEM);
    }
    av_freep(to);
    *size = text->len;
    return av_bprint_finalize(text, to);
}

static int update(AcqClipXml *xml)
{
    AVBPrint text;
    int ret;

    if (!xml->original)
        return 0;
    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    ret = ff_acq_clip_xml_cut(&text, (const uint8_t *)xml->original, xml->original_size, &xml->cut);
    if (ret >= 0 && (!xml->room || (int)text.len < xml->room))
        return take_text(&text, &xml->text, &xml->size);
    av_bprint_finalize(&text, NULL);
    return ret;
}

static int name_camera(AcqClipXml *xml, const char *camera)
{
    AVBPrint text;
    int ret;

    av_bprint_init(&text, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (!ff_acq_clip_xml_for_camera(&text, camera))
        return 0;
    ret = take_text(&text, &xml->original, &xml->original_size);
    return ret < 0 ? ret : update(xml);
}

/** A reader would give the first clip's lens or take to all pictures of a join. */
static int add_differences(AcqClipXml *xml, void *log, int differences)
{
    AVBPrint names;

    if (differences <= 0 || !xml->is_mapped || !(differences &= ~xml->cut.differences))
        return FFMIN(differences, 0);
    av_bprint_init(&names, 0, AV_BPRINT_SIZE_AUTOMATIC);
    ff_acq_clip_xml_name_differences(&names, differences);
    av_log(log, AV_LOG_WARNING, "The joined clips differ in %s, which the output's XML %s.\n", names.str,
           xml->room ? "leaves out if its header can be rewritten" : "leaves out");
    xml->cut.differences |= differences;
    return update(xml);
}

int ff_acq_clip_xml_open(AcqClipXml *xml, const AcqGroup *group)
{
    const AVCodecParameters *first = NULL;
    int ret                        = 0;

    xml->cut.frames = -1;
    for (int i = 0; i < group->nb_streams && ret >= 0; i++) {
        const AVCodecParameters *par = group->streams[i]->st->codecpar;

        xml->is_settled |= par->extradata_size > 0;
        if (!ff_acq_has_clip_xml(par))
            continue;
        if (par->extradata_size > FF_ACQ_MAX_CLIP_XML_SIZE) {
            av_log(group->anc.log, AV_LOG_WARNING, "The clip's XML is left out: it is larger than 1 MiB.\n");
            continue;
        }
        if (first) {
            ret = add_differences(xml, group->anc.log, ff_acq_clip_xml_compare(first, par));
            continue;
        }
        if (!(xml->original = av_memdup(par->extradata, par->extradata_size)))
            return AVERROR(ENOMEM);
        xml->original_size = par->extradata_size;
        xml->is_mapped     = 1;
        first              = par;
    }
    return ret < 0 ? ret : update(xml);
}

int ff_acq_clip_xml_foretell(AcqClipXml *xml, const AcqGroup *group)
{
    const char *camera = ff_acq_tag(group->streams[group->nb_streams - 1]->st->metadata, "acq.camera");

    return xml->is_settled || !camera ? 0 : name_camera(xml, camera);
}

int ff_acq_clip_xml_see_picture(AcqClipXml *xml, void *log, const AcqFrame *frame)
{
    char camera[FF_ACQ_MAX_CLIP_TAG_SIZE];
    AcqRdd18Value value;

    if (xml->is_mapped)
        return add_differences(xml, log, frame->clip_differences);
    if (xml->is_settled || acq_rdd18_get(frame->sets.data, frame->sets.size, "camera", &value) < 0 ||
        acq_rdd18_format(&value, camera, sizeof(camera)) <= 0)
        return 0;
    xml->is_settled = 1;
    return name_camera(xml, camera);
}

/** @return a picture's time code in the stream that brought the XML; its fps is 0 if that is not known */
static AcqFrameTimecode source_timecode(const AcqGroup *group, const AcqFrame *frame)
{
    for (int i = 0; i < group->nb_streams; i++) {
        const AVStream *st = group->streams[i]->st;
        AVTimecode tc      = { 0 };

        if (!ff_acq_has_clip_xml(st->codecpar))
            continue;
        for (int j = 0; j < frame->nb_parts; j++) {
            const AcqPart *part = &frame->parts[j];
            AcqRtmdTimecode own = { 0 };

            if (part->pkt->stream_index == st->index && part->codec_id == AV_CODEC_ID_RTMD &&
                acq_rtmd_timecode(part->pkt->data, part->pkt->size, &own) >= 0 && own.rate > 0 &&
                own.rate <= FF_ACQ_MAX_RATE)
                return (AcqFrameTimecode){ { own.hours, own.minutes, own.seconds, own.frames }, own.rate, own.drop };
        }
        if (frame->timecode.fps && ff_acq_is_rate(st->avg_frame_rate))
            tc = ff_acq_timecode_from_frame(&frame->timecode, st->avg_frame_rate);
        return ff_acq_frame_timecode(&tc, 0);
    }
    return (AcqFrameTimecode){ 0 };
}

int ff_acq_clip_xml_start(AcqClipXml *xml, const AcqGroup *group, const AcqFrame *frame, const AVTimecode *timecode)
{
    const AcqFrameTimecode source = source_timecode(group, frame);

    xml->cut.timecode   = *timecode;
    xml->cut.source     = source.label;
    xml->cut.source_fps = source.fps;
    return update(xml);
}

int ff_acq_clip_xml_finish(AcqClipXml *xml, int64_t frames)
{
    xml->cut.frames = frames;
    xml->is_final   = 1;
    return update(xml);
}

int ff_acq_clip_xml_reserve(AcqClipXml *xml)
{
    /* The frame numbers of marks may gain digits too. */
    if (!xml->room)
        xml->room = FFMAX(xml->size, xml->original_size) * 17 / 16 + GROWTH;
    return xml->room;
}

void ff_acq_clip_xml_uninit(AcqClipXml *xml)
{
    av_freep(&xml->original);
    av_freep(&xml->text);
}
