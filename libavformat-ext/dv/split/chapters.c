/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavcodec/ext/dif/audio.h"
#include "libavformat/demux.h"
#include "libavutil/avstring.h"
#include "libavutil/intreadwrite.h"
#include "libavutil/mem.h"

#include "../framer.h"
#include "../input.h"
#include "chapters.h"
#include "scene_list.h"
#include "split.h"

/*
 * The first 23 blocks of an odd sequence have a copy of every pack that scenes are told by. While those go on as they
 * were, the rest of the frame is not read.
 */
#define EXCERPT_SEQUENCE 1
#define EXCERPT_SIZE     (23 * DIF_BLOCK_SIZE)

typedef struct DVScan {
    const AVClass *class;
    DVSceneList list;
    DVSceneFrame frame; ///< the last
    DVFramer framer;
    uint8_t excerpt[EXCERPT_SIZE]; ///< of the last frame that was read whole
} DVScan;

static int is_same(const uint8_t *a, const uint8_t *b, int offset, int size)
{
    offset -= dif_block_offset(EXCERPT_SEQUENCE, 0);
    return !memcmp(a + offset, b + offset, size);
}

/** If the frame at pos only counts on from the last one, make it the last. */
static int goes_on(DVScan *scan, AVIOContext *pb, int64_t pos)
{
    const int s = EXCERPT_SEQUENCE, source = dif_aaux_pack_offset(s, dif_aaux_pack_number(s, DIF_SOURCE));
    DIFInfo *info = &scan->frame.info;
    uint8_t data[EXCERPT_SIZE];
    const uint8_t *pack = data + dif_subcode_pack_offset(0, 3);
    uint32_t timecode;

    if (info->timecode_origin != DIF_PRESENT || info->picture_origin != DIF_PRESENT || info->part != DIF_WHOLE_FRAME ||
        info->recording_start || avio_seek(pb, pos + dif_block_offset(s, 0), SEEK_SET) < 0 ||
        avio_read(pb, data, EXCERPT_SIZE) != EXCERPT_SIZE)
        return 0;
    timecode = ff_dif_timecode_add(info->profile, info->timecode, 1);
    if (!dif_is_sequence(data, s) || pack[0] != DV_TIMECODE ||
        dif_timecode_value(info->profile, AV_RB32(pack + 1) ^ timecode) ||
        data[dif_vaux_pack_offset(0, dif_vaux_pack_number(s, DIF_CONTROL))] != DV_VIDEO_CONTROL ||
        (info->has_audio_packs &&
         data[dif_aaux_pack_offset(0, dif_aaux_pack_number(s, DIF_CONTROL))] != DV_AUDIO_CONTROL) ||
        !is_same(data, scan->excerpt, dif_vaux_pack_offset(s, 0), DIF_NB_MAIN_PACKS * DIF_PACK_SIZE) ||
        !is_same(data, scan->excerpt, source + 2, DIF_PACK_SIZE - 2) ||
        !is_same(data, scan->excerpt, dif_aaux_pack_offset(s, dif_aaux_pack_number(s, DIF_CONTROL)), DIF_PACK_SIZE))
        return 0;
    info->timecode = timecode;
    return 1;
}

/** A frame that is not whole tells nothing. */
static void read_packs(DVScan *scan, const uint8_t *frame, int size, const AVDVProfile *profile)
{
    if (size == profile->frame_size) {
        ff_dif_read_packs(&scan->frame.info, frame, profile);
        memcpy(scan->excerpt, frame + dif_block_offset(EXCERPT_SEQUENCE, 0), EXCERPT_SIZE);
    } else {
        scan->frame.info = (DIFInfo){ .profile = profile, .date = DIF_NO_INFO, .time = DIF_NO_INFO };
    }
}

/** Read the first frame from a place on, or the one after it, and set pos to where it is. */
static int read_whole(DVScan *scan, int64_t *pos, int skips_one)
{
    int size             = ff_dv_framer_seek(&scan->framer, *pos);
    const uint8_t *frame = NULL;

    for (int i = 0; size >= 0 && i <= skips_one; i++) {
        scan->framer.is_due = skips_one;
        ff_dv_framer_skip(&scan->framer, size);
        size = ff_dv_framer_peek(&scan->framer, &frame, pos);
    }
    if (size >= 0)
        read_packs(scan, frame, size, scan->framer.profile);
    return size;
}

static int scan_raw(DVScan *scan, AVIOContext *pb)
{
    int64_t pos = 0;
    int ret     = read_whole(scan, &pos, 0);

    while (ret >= 0 && (ret = ff_dv_list_scenes(&scan->list, &scan->frame)) >= 0) {
        const AVDVProfile *profile = scan->frame.info.profile;
        int64_t time               = scan->frame.time + dif_picture_period(profile);

        /* If the next frame is not in its place, the last one may have been short. */
        if (goes_on(scan, pb, pos + profile->frame_size))
            pos += profile->frame_size;
        else if ((ret = read_whole(scan, &pos, 1)) < 0)
            break;
        scan->frame.time = time;
    }
    return ret;
}

static int list_frame(DVScan *scan, const AVStream *video, int64_t timestamp)
{
    AVRational period = { dif_picture_period(scan->frame.info.profile), DV_TIMESCALE_VIDEO };

    scan->frame.time = av_clip64(av_rescale_q(timestamp, video->time_base, period), INT_MIN, INT_MAX) * period.num;
    return ff_dv_list_scenes(&scan->list, &scan->frame);
}

static int scan_index(DVScan *scan, AVIOContext *pb, AVStream *video)
{
    const AVIndexEntry *entry;
    int64_t header_size = 0; ///< of an AVI chunk
    int ret             = 0;

    for (int i = 0; ret >= 0 && (entry = avformat_index_get_entry(video, i)); i++) {
        int64_t pos = entry->pos;

        if (entry->flags & AVINDEX_DISCARD_FRAME || !entry->size)
            continue;
        if (!goes_on(scan, pb, av_sat_add64(pos, header_size)) && (ret = read_whole(scan, &pos, 0)) >= 0)
            header_size = pos - entry->pos;
        if (ret >= 0)
            ret = list_frame(scan, video, entry->timestamp);
    }
    return ret;
}

/** The input is opened once more, with the options that its demuxer was given. */
static int scan_packets(DVScan *scan, AVFormatContext *s)
{
    AVFormatContext *again = NULL;
    AVDictionary *options  = NULL;
    AVPacket *pkt          = av_packet_alloc();
    const AVStream *video  = NULL;
    char *text             = NULL;
    int ret                = !pkt ? AVERROR(ENOMEM) : s->pb ? (int)FFMIN(avio_seek(s->pb, 0, SEEK_SET), 0) : 0;

    if (ret >= 0 && s->iformat->priv_class &&
        (ret = av_opt_serialize(s->priv_data, 0, AV_OPT_SERIALIZE_SKIP_DEFAULTS, &text, '=', ',')) >= 0)
        ret = av_dict_parse_string(&options, text, "=", ",", 0);
    if (ret >= 0 && (ret = ff_dv_open_container(s, &again, s->pb, s->url, s->iformat, &options)) >= 0)
        video = ff_dv_find_video(again);
    for (; video && ret >= 0 && (ret = av_read_frame(again, pkt)) >= 0; av_packet_unref(pkt))
        if (pkt->stream_index == video->index && pkt->dts != AV_NOPTS_VALUE &&
            ff_dif_read_info(&scan->frame.info, pkt->data, pkt->size, NULL) >= 0)
            ret = list_frame(scan, video, pkt->dts);
    avformat_close_input(&again);
    av_dict_free(&options);
    av_packet_free(&pkt);
    av_free(text);
    return ret;
}

static int add_chapters(AVFormatContext *s, const DVScan *scan)
{
    const DVSceneList *list = &scan->list;

    while (s->nb_chapters) {
        av_dict_free(&s->chapters[--s->nb_chapters]->metadata);
        av_freep(&s->chapters[s->nb_chapters]);
    }
    av_freep(&s->chapters);
    for (int i = 0; i < list->nb_scenes; i++) {
        const DVListedScene *scene = &list->scenes[i];
        int64_t end =
            i + 1 < list->nb_scenes ? scene[1].time : scan->frame.time + dif_picture_period(scan->frame.info.profile);
        char title[32], clock[DIF_TIME_STRING_SIZE];

        if (scene->info.date == DIF_NO_INFO)
            snprintf(title, sizeof(title), "Scene %d", i + 1);
        else
            ff_dif_date_string(title, scene->info.date);
        if (scene->info.time != DIF_NO_INFO)
            av_strlcatf(title, sizeof(title), " %s", ff_dif_time_string(clock, scene->info.time));
        if (!avpriv_new_chapter(s, i + 1, (AVRational){ 1, DV_TIMESCALE_VIDEO }, scene->time, FFMAX(end, scene->time),
                                title))
            return AVERROR(ENOMEM);
    }
    return 0;
}

/** A type 1 AVI file, whose streams come from its frames, has an index that does not count in their time base. */
static int has_full_index(const AVFormatContext *s, const AVStream *video)
{
    return video->nb_frames && 2LL * avformat_index_get_entries_count(video) >= video->nb_frames &&
           !(s->ctx_flags & AVFMTCTX_NOHEADER);
}

/** @param video NULL in a .dv file */
static int make_chapters(DVScan *scan, AVFormatContext *s, AVStream *video)
{
    AVIOContext *pb = s->pb;
    int64_t resume  = pb ? avio_tell(pb) : 0;
    int ret;

    if (pb && !(pb->seekable & AVIO_SEEKABLE_NORMAL)) {
        av_log(s, AV_LOG_ERROR, "-dv_chapters reads the input twice, so that must be a file.\n");
        return AVERROR(EINVAL);
    }
    if (!pb || (video && !has_full_index(s, video))) {
        ret = scan_packets(scan, s);
    } else if ((ret = ff_dv_framer_init(&scan->framer, s)) >= 0) {
        int direct = pb->direct;

        scan->framer.is_quiet = pb->direct = 1;
        ret                                = video ? scan_index(scan, pb, video) : scan_raw(scan, pb);
        pb->direct                         = direct;
    }
    /* What is wrong with the file is reported when the reading gets there. */
    if (ret >= 0 || ret == AVERROR_EOF || ret == AVERROR_INVALIDDATA)
        ret = ff_dv_list_scenes(&scan->list, NULL);
    if (ret >= 0)
        ret = add_chapters(s, scan);
    ff_dv_framer_uninit(&scan->framer);
    av_free(scan->list.scenes);
    return ret < 0 || !pb ? ret : (int)FFMIN(avio_seek(pb, resume, SEEK_SET), 0);
}

int ff_dv_raw_chapters(AVFormatContext *s, int reasons)
{
    DVScan scan = { .list.reasons = reasons };

    return reasons ? make_chapters(&scan, s, NULL) : 0;
}

static const AVOption scan_options[] = {
    FF_DV_CHAPTERS_OPTIONS(offsetof(DVScan, list.reasons)),
    { NULL },
};

static const AVClass scan_class = {
    .class_name = "DV chapters",
    .item_name  = av_default_item_name,
    .option     = scan_options,
    .version    = LIBAVUTIL_VERSION_INT,
};

int ff_dv_container_chapters(AVFormatContext *s, AVStream *video, AVDictionary **options)
{
    DVScan scan = { .class = &scan_class };
    int ret     = av_opt_set_dict(&scan, options);

    return ret >= 0 && scan.list.reasons ? make_chapters(&scan, s, video) : ret;
}
