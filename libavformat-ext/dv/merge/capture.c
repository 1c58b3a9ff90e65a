/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/mem.h"

#include "../input.h"
#include "capture.h"
#include "index.h"

/* Up to this many frames are read through, rather than passed by a seek. */
#define MAX_READ_THROUGH 8

static int open_capture(AVFormatContext *s, DVCapture *c)
{
    AVDictionary *options = NULL;
    int ret;

    /* avformat_close_input() would not close the file through the application's callback. */
    if ((ret = s->io_open(s, &c->pb, c->url, AVIO_FLAG_READ, NULL)) >= 0)
        ret = ff_dv_open_container(s, &c->input, c->pb, c->url, NULL, &options);
    av_dict_free(&options);
    if (ret < 0) {
        av_log(s, AV_LOG_ERROR, "Cannot open capture %d, '%s': %s.\n", c->number + 1, c->url, av_err2str(ret));
        return ret;
    }
    if (!(c->pb->seekable & AVIO_SEEKABLE_NORMAL)) {
        av_log(s, AV_LOG_ERROR, "Capture %d, '%s', is no file, and so cannot be read twice.\n", c->number + 1, c->url);
        return AVERROR(EINVAL);
    }
    if (!(c->video = ff_dv_find_video(c->input))) {
        av_log(s, AV_LOG_ERROR, "Capture %d, '%s', has no DV stream.\n", c->number + 1, c->url);
        return AVERROR_INVALIDDATA;
    }
    for (unsigned i = 0; i < c->input->nb_streams; i++)
        if (c->input->streams[i] != c->video)
            c->input->streams[i]->discard = AVDISCARD_ALL;
    return 0;
}

static void close_capture(AVFormatContext *s, DVCapture *c)
{
    avformat_close_input(&c->input);
    ff_format_io_close(s, &c->pb);
    c->profile = NULL;
    c->next    = 0;
}

void ff_dv_capture_free(AVFormatContext *s, DVCapture *c)
{
    close_capture(s, c);
    av_freep(&c->list.keys);
    av_freep(&c->unsure.keys);
    av_freep(&c->times);
    av_freep(&c->by_place);
}

/** Read the next frame. A packet that is no frame goes to the log at this level. */
static int read_frame(AVFormatContext *s, DVCapture *c, AVPacket *pkt, int level)
{
    for (;;) {
        const AVDVProfile *profile;
        int ret;

        av_packet_unref(pkt);
        if ((ret = av_read_frame(c->input, pkt)) < 0)
            return ret;
        if (pkt->stream_index != c->video->index) {
            c->input->streams[pkt->stream_index]->discard = AVDISCARD_ALL;
            continue;
        }
        profile = ff_dif_read_profile(c->profile, pkt->data, pkt->size, NULL);
        if (profile && profile->frame_size <= pkt->size) {
            c->profile = profile;
            return 0;
        }
        av_log(s, level, "Skipped %d bytes at byte %" PRId64 " of '%s', which are no DV frame.\n", pkt->size, pkt->pos,
               c->url);
    }
}

static enum DVDuplicate find_duplicate(const AVPacket *pkt, const AVPacket *before, const AVDVProfile *profile)
{
    int bad;

    if (pkt->size != before->size || memcmp(pkt->data, before->data, pkt->size) != 0)
        return DV_NO_DUPLICATE;
    bad = ff_dv_count_bad_macroblocks(profile, pkt->data);
    if (bad == dif_sequences(profile) * DIF_VIDEO_BLOCKS)
        return DV_NO_DUPLICATE;
    return bad ? DV_DAMAGED_DUPLICATE : DV_CLEAN_DUPLICATE;
}

static int add_key(AVFormatContext *s, DVCapture *c, const DIFInfo *info, const AVPacket *pkt, const AVPacket *before)
{
    DVFrameKey key = { .id = c->first_id + c->list.count, .captures = 1 << c->number };

    if (info->profile->height == 720) {
        av_log(s, AV_LOG_ERROR, "'%s' is 720p DV100, which cannot be merged.\n", c->url);
        return AVERROR_PATCHWELCOME;
    }
    if (c->list.count == DV_MAX_CAPTURE_FRAMES) {
        av_log(s, AV_LOG_ERROR, "'%s' has more than the %d frames that can be merged.\n", c->url, c->list.count);
        return AVERROR(EINVAL);
    }
    ff_dv_make_key(&key, info, pkt->data);
    key.duplicate = find_duplicate(pkt, before, info->profile);
    if (!av_dynarray2_add((void **)&c->times, &c->nb_frames, sizeof(pkt->dts), (const uint8_t *)&pkt->dts))
        return AVERROR(ENOMEM);
    return av_dynarray2_add((void **)&c->list.keys, &c->list.count, sizeof(key), (uint8_t *)&key) ? 0 : AVERROR(ENOMEM);
}

/** Some encoders give every frame the same one. */
static void forget_constant_timecode(DVKeyList *list)
{
    uint32_t constant = DV_UNKNOWN;
    int count         = 0;

    for (int i = 0; i < list->count; i++) {
        uint32_t timecode = list->keys[i].counter[DV_TIMECODE_COUNT];

        if (timecode == DV_UNKNOWN)
            continue;
        if ((count++ && timecode != constant) || list->keys[i].counter[DV_TRACK] != DV_UNKNOWN)
            return;
        constant = timecode;
    }
    for (int i = 0; i < list->count && count > 2; i++) {
        list->keys[i].counter[DV_TIMECODE_COUNT] = DV_UNKNOWN;
        list->keys[i].is_sure                    = 0;
    }
}

static int copy_unsure_keys(DVCapture *c)
{
    for (int i = 0; i < c->list.count; i++) {
        const DVFrameKey *key = &c->list.keys[i];

        if (!key->is_sure &&
            !av_dynarray2_add((void **)&c->unsure.keys, &c->unsure.count, sizeof(*key), (const uint8_t *)key))
            return AVERROR(ENOMEM);
    }
    return 0;
}

static int read_keys(AVFormatContext *s, DVCapture *c, AVPacket *pkt, AVPacket *before)
{
    DIFInfo info = { 0 };
    int ret;

    while ((ret = read_frame(s, c, pkt, AV_LOG_WARNING)) >= 0) {
        ff_dif_read_packs(&info, pkt->data, c->profile);
        if (!c->list.count)
            c->first_profile = c->profile;
        if ((ret = add_key(s, c, &info, pkt, before)) < 0)
            return ret;
        FFSWAP(AVPacket *, pkt, before);
    }
    if (ret != AVERROR_EOF)
        av_log(s, ret == AVERROR_INVALIDDATA ? AV_LOG_WARNING : AV_LOG_ERROR, "Cannot read '%s' after frame %d: %s.\n",
               c->url, c->list.count, av_err2str(ret));
    if (ret != AVERROR_EOF && ret != AVERROR_INVALIDDATA)
        return ret;
    if (!c->list.count) {
        av_log(s, AV_LOG_ERROR, "Capture %d, '%s', has no DV frame.\n", c->number + 1, c->url);
        return AVERROR_INVALIDDATA;
    }
    c->next = c->nb_frames;
    forget_constant_timecode(&c->list);
    return copy_unsure_keys(c);
}

int ff_dv_capture_scan(AVFormatContext *s, DVCapture *c, DVTape *survey)
{
    AVPacket *pkt = av_packet_alloc(), *before = av_packet_alloc();
    int ret = pkt && before ? open_capture(s, c) : AVERROR(ENOMEM);

    if (ret >= 0 && (ret = ff_dv_survey(c->input, survey)) >= 0)
        ret = read_keys(s, c, pkt, before);
    av_packet_free(&pkt);
    av_packet_free(&before);
    return ret;
}

int ff_dv_capture_set_places(DVCapture *c, const int *places)
{
    if (!(c->by_place = av_malloc_array(c->nb_frames, sizeof(*c->by_place))))
        return AVERROR(ENOMEM);
    for (int i = 0; i < c->nb_frames; i++)
        c->by_place[i] = (uint64_t)places[i] << 32 | i;
    dv_index_sort(c->by_place, c->nb_frames);
    return 0;
}

/** Demuxers seek exactly in what they have read before. @return whether pkt is the frame */
static int seek_frame(AVFormatContext *s, DVCapture *c, int number, AVPacket *pkt)
{
    int64_t time = c->times[number];

    if (time == AV_NOPTS_VALUE || (number && c->times[number - 1] >= time) ||
        av_seek_frame(c->input, c->video->index, time, AVSEEK_FLAG_BACKWARD) < 0)
        return 0;
    while (read_frame(s, c, pkt, AV_LOG_DEBUG) >= 0)
        if (pkt->dts >= time)
            return pkt->dts == time;
    return 0;
}

static int fetch_frame(AVFormatContext *s, DVCapture *c, int number, AVPacket *pkt)
{
    int ret = 0;

    if (c->input && (number < c->next || number > c->next + MAX_READ_THROUGH)) {
        if (seek_frame(s, c, number, pkt))
            c->next = number + 1;
        else
            close_capture(s, c);
    }
    if (!c->input)
        ret = open_capture(s, c);
    for (; ret >= 0 && c->next <= number; c->next++)
        ret = read_frame(s, c, pkt, AV_LOG_DEBUG);
    if (ret < 0)
        close_capture(s, c);
    if (ret != AVERROR_EOF)
        return ret;
    av_log(s, AV_LOG_ERROR, "'%s' has become shorter while it was merged.\n", c->url);
    return AVERROR(EIO);
}

int ff_dv_capture_fetch(AVFormatContext *s, DVCapture *c, int place, DVVersion *versions)
{
    int first  = dv_index_find(c->by_place, c->nb_frames, place),
        end    = dv_index_find(c->by_place, c->nb_frames, place + 1);
    int wanted = FFMIN(end - first, DV_MAX_VERSIONS / DV_MAX_CAPTURES), count = 0, ret = 0;

    /* Of many repeats, the last is the likeliest to be from a better playing. */
    for (; ret >= 0 && count < wanted; count++) {
        int number    = (int)(uint32_t)c->by_place[count + 1 < wanted ? first + count : end - 1];
        AVPacket *pkt = av_packet_alloc();

        ret             = pkt ? fetch_frame(s, c, number, pkt) : AVERROR(ENOMEM);
        versions[count] = (DVVersion){ pkt, c->profile, c->number };
    }
    while (ret < 0 && count)
        av_packet_free(&versions[--count].pkt);
    return ret < 0 ? ret : count;
}
