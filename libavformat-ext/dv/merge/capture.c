/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavformat/demux.h"
#include "libavformat/internal.h"
#include "libavutil/mem.h"

#include "../framer.h"
#include "../survey.h"
#include "capture.h"

static int find_video(const AVFormatContext *input)
{
    for (unsigned i = 0; i < input->nb_streams; i++)
        if (input->streams[i]->codecpar->codec_id == AV_CODEC_ID_DVVIDEO)
            return (int)i;
    return -1;
}

static int open_capture(AVFormatContext *s, DVCapture *c)
{
    AVDictionary *options = NULL;
    int ret;

    if (!(c->input = avformat_alloc_context()))
        return AVERROR(ENOMEM);
    c->input->interrupt_callback = s->interrupt_callback;
    c->input->opaque             = s->opaque;
    c->input->io_open            = s->io_open;
    c->input->io_close2          = s->io_close2;
    if ((ret = ff_copy_whiteblacklists(c->input, s)) < 0)
        return ret;
    /* Its sound is not used, so it is not to be converted or warned of. */
    if ((ret = av_dict_set(&options, "audio_rate", "recorded", 0)) < 0)
        return ret;
    /* avformat_close_input() would not close the file through the application's callback. */
    if ((ret = s->io_open(s, &c->pb, c->url, AVIO_FLAG_READ, NULL)) >= 0) {
        c->input->pb = c->pb;
        ret          = avformat_open_input(&c->input, c->url, NULL, &options);
    }
    av_dict_free(&options);
    if (ret < 0) {
        av_log(s, AV_LOG_ERROR, "Cannot open capture %d, '%s': %s.\n", c->number + 1, c->url, av_err2str(ret));
        return ret;
    }
    if (!(c->pb->seekable & AVIO_SEEKABLE_NORMAL)) {
        av_log(s, AV_LOG_ERROR, "Capture %d, '%s', is no file, and so cannot be read twice.\n", c->number + 1, c->url);
        return AVERROR(EINVAL);
    }
    if (find_video(c->input) < 0 && (ret = avformat_find_stream_info(c->input, NULL)) < 0)
        return ret;
    if ((c->stream_index = find_video(c->input)) < 0) {
        av_log(s, AV_LOG_ERROR, "Capture %d, '%s', has no DV stream.\n", c->number + 1, c->url);
        return AVERROR_INVALIDDATA;
    }
    for (unsigned i = 0; i < c->input->nb_streams; i++)
        if ((int)i != c->stream_index)
            c->input->streams[i]->discard = AVDISCARD_ALL;
    return 0;
}

void ff_dv_capture_close(AVFormatContext *s, DVCapture *c)
{
    avformat_close_input(&c->input);
    ff_format_io_close(s, &c->pb);
    while (c->nb_held)
        av_packet_free(&c->held[--c->nb_held].pkt);
    c->profile = NULL;
    c->next    = 0;
}

/** Read the next frame, filled up if it is cut off. A packet that is no frame goes to the log at this level. */
static int read_frame(AVFormatContext *s, DVCapture *c, AVPacket *pkt, int level)
{
    for (;;) {
        const AVDVProfile *profile;
        int ret, size;

        av_packet_unref(pkt);
        if ((ret = av_read_frame(c->input, pkt)) < 0)
            return ret;
        if (pkt->stream_index != c->stream_index) {
            c->input->streams[pkt->stream_index]->discard = AVDISCARD_ALL;
            continue;
        }
        size    = pkt->size;
        profile = ff_dif_read_profile(c->profile, pkt->data, size, NULL);
        if (!profile) {
            if (size)
                av_log(s, level, "Skipped %d bytes at byte %" PRId64 " of '%s', which are no DV frame.\n", size,
                       pkt->pos, c->url);
            continue;
        }
        c->profile = profile;
        if (size >= profile->frame_size)
            return 0;
        if ((ret = av_packet_make_writable(pkt)) < 0 || (ret = av_grow_packet(pkt, profile->frame_size - size)) < 0)
            return ret;
        ff_dv_repair_frame(pkt->data, size, profile, NULL);
        pkt->flags |= AV_PKT_FLAG_CORRUPT;
        return 0;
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
    c->nb_frames = c->list.count;
    forget_constant_timecode(&c->list);
    return copy_unsure_keys(c);
}

int ff_dv_capture_scan(AVFormatContext *s, DVCapture *c, DIFAudio *needs)
{
    AVPacket *pkt = av_packet_alloc(), *before = av_packet_alloc();
    int ret = pkt && before ? open_capture(s, c) : AVERROR(ENOMEM);

    if (ret >= 0 && (ret = ff_dv_survey_sound(c->input, 0, needs)) >= 0)
        ret = read_keys(s, c, pkt, before);
    av_packet_free(&pkt);
    av_packet_free(&before);
    ff_dv_capture_close(s, c);
    return ret;
}

/** Whether the next frame is past, or one soon after it is wanted. */
static int must_read(const DVCapture *c, const int *places, int place)
{
    int end = FFMIN(c->nb_frames, c->next + DV_MAX_READ_AHEAD - c->nb_held), wanted = 0;

    for (int i = c->next; i < end; i++)
        wanted |= places[i] == place;
    return wanted || (c->next < end && places[c->next] < place);
}

/** Move what is held of a frame to versions. Frames that are past, and more repeats than help, are freed. */
static void release(DVCapture *c, int place, DVVersion *versions, int *count)
{
    int left = 0;

    for (int i = 0; i < c->nb_held; i++) {
        if (c->held[i].place > place)
            c->held[left++] = c->held[i];
        else if (c->held[i].place == place && *count < DV_MAX_VERSIONS / DV_MAX_CAPTURES)
            versions[(*count)++] = c->held[i];
        else
            av_packet_free(&c->held[i].pkt);
    }
    c->nb_held = left;
}

int ff_dv_capture_fetch(AVFormatContext *s, DVCapture *c, const int *places, int place, DVVersion *versions)
{
    int count = 0, ret = 0;

    release(c, place, versions, &count);
    while (ret >= 0 && must_read(c, places, place)) {
        DVVersion version = { .pkt = av_packet_alloc(), .place = places[c->next], .capture = c->number };

        ret = !version.pkt ? AVERROR(ENOMEM) : c->input ? 0 : open_capture(s, c);
        if (ret >= 0 && (ret = read_frame(s, c, version.pkt, AV_LOG_DEBUG)) == AVERROR_EOF) {
            av_log(s, AV_LOG_ERROR, "'%s' has become shorter while it was merged.\n", c->url);
            ret = AVERROR(EIO);
        }
        if (ret < 0) {
            av_packet_free(&version.pkt);
            ff_dv_capture_close(s, c);
            break;
        }
        version.profile       = c->profile;
        c->held[c->nb_held++] = version;
        c->next++;
        release(c, place, versions, &count);
    }
    while (ret < 0 && count)
        av_packet_free(&versions[--count].pkt);
    return ret < 0 ? ret : count;
}
