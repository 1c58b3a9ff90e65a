/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A demuxer that makes one tape of several captures of it.
 */

#include <string.h>

#include "libavformat/demux.h"
#include "libavutil/avstring.h"
#include "libavutil/internal.h"
#include "libavutil/mem.h"

#include "../missing.h"
#include "../stream.h"
#include "capture.h"
#include "doubts.h"
#include "join.h"

typedef struct DVMerge {
    const AVClass *class;
    DVDemuxContext stream;

    char *urls;
    DVCapture captures[DV_MAX_CAPTURES];
    int nb_captures;

    int *places; ///< by id: the links while the order is worked out, and then each frame's place in the tape
    int nb_places, period;
    int doubtful_frames, first_doubtful;
    int next;
    int64_t pos; ///< as if the result were a file

    AVBufferPool *pool;
    DIFInfo info;
    DVDamage left;
    int frames, repaired_frames, damaged_frames, disputed_frames;
    DVContinuity continuity;
    int64_t missing_frames;
    int has_summed_up;
} DVMerge;

static int split_urls(AVFormatContext *s)
{
    DVMerge *m = s->priv_data;
    char *rest = NULL, *url;

    if (!(m->urls = av_strdup(s->url)))
        return AVERROR(ENOMEM);
    for (url = av_strtok(m->urls, "|", &rest); url && m->nb_captures < DV_MAX_CAPTURES;
         url = av_strtok(NULL, "|", &rest)) {
        m->captures[m->nb_captures].url    = url;
        m->captures[m->nb_captures].number = m->nb_captures;
        m->nb_captures++;
    }
    if (!url && m->nb_captures)
        return 0;
    av_log(s, AV_LOG_ERROR, "Give 1 to %d captures, as in 'pass1.dv|pass2.dv'.\n", DV_MAX_CAPTURES);
    return AVERROR(EINVAL);
}

/** Add the captures that have been scanned and share a frame with the tape. One may be the bridge to another. */
static int add_captures(DVMerge *m, DVKeyList *tape)
{
    for (int i = 0; i < m->nb_captures; i++) {
        DVKeyList *list = &m->captures[i].list;
        int ret         = list->count ? ff_dv_add_capture(tape, list, m->places) : 0;

        if (ret < 0)
            return ret;
        if (ret) {
            dv_free_keys(list);
            i = -1;
        }
    }
    return 0;
}

/** Add the captures that share no frame with the tape, the nearest first, so that none is left to lie in a gap. */
static int join_captures(AVFormatContext *s, DVKeyList *tape)
{
    DVMerge *m = s->priv_data;

    for (;;) {
        DVCapture *nearest = NULL;
        DVJoint best       = { .gap = -1 };
        int ret;

        for (DVCapture *c = m->captures; c < m->captures + m->nb_captures; c++) {
            DVJoint joint = c->list.count ? ff_dv_find_joint(tape, &c->list) : best;

            if (c->list.count && (!nearest || (uint64_t)joint.gap < (uint64_t)best.gap)) {
                nearest = c;
                best    = joint;
            }
        }
        if (!nearest)
            return 0;
        if (best.gap < 0) {
            av_log(s, AV_LOG_ERROR,
                   "Capture %d, '%s', shares no frame with '%s' or any capture that overlaps it, and its time code, "
                   "tracks and clock do not show it to be of the same tape.\n",
                   nearest->number + 1, nearest->url, m->captures[0].url);
            return AVERROR_INVALIDDATA;
        }
        av_log(s, best.gap ? AV_LOG_WARNING : AV_LOG_INFO,
               "Capture %d, '%s', is joined on with a gap of %" PRId64 " frames %s it.\n", nearest->number + 1,
               nearest->url, best.gap, best.follows ? "before" : "after");
        if ((ret = ff_dv_insert_capture(tape, &nearest->list, best.place)) < 0)
            return ret;
        dv_free_keys(&nearest->list);
        if ((ret = add_captures(m, tape)) < 0)
            return ret;
    }
}

static int scan_captures(AVFormatContext *s, DVKeyList *tape, DVTape *survey)
{
    DVMerge *m = s->priv_data;
    int ids    = 0, ret;

    for (int i = 0; i < m->nb_captures; i++) {
        DVCapture *c = &m->captures[i];

        c->first_id = ids;
        if ((ret = ff_dv_capture_scan(s, c, survey)) < 0 ||
            (ret = av_reallocp_array(&m->places, ids + c->nb_frames, sizeof(*m->places))) < 0)
            return ret;
        for (; ids < c->first_id + c->nb_frames; ids++)
            m->places[ids] = ids;
        ff_dv_fold_duplicates(&c->list, m->places);
        if ((ret = ff_dv_fold_repeats(&c->list, m->places)) < 0)
            return ret;
        if (!i)
            FFSWAP(DVKeyList, *tape, c->list);
        else if ((ret = add_captures(m, tape)) < 0)
            return ret;
    }
    return (ret = join_captures(s, tape)) < 0 ? ret : ids;
}

/** Turn the links into places. Until the end, a place is told from a link by being negative. */
static void number_frames(DVMerge *m, const DVKeyList *tape, int ids)
{
    int *places = m->places;

    for (int i = 0; i < tape->count; i++)
        places[tape->keys[i].id] = ~i;
    for (int id = 0; id < ids; id++) {
        int place = id;

        while (place >= 0)
            place = places[place];
        for (int link = id, next; link >= 0; link = next) {
            next         = places[link];
            places[link] = place;
        }
    }
    for (int id = 0; id < ids; id++)
        places[id] = ~places[id];
    m->nb_places = tape->count;
}

static int count_doubts(DVMerge *m, DVKeyList *tape)
{
    int ret = ff_dv_doubt_order(tape);

    if (ret < 0)
        return ret;
    for (int i = 0; i < m->nb_captures; i++) {
        DVCapture *c = &m->captures[i];

        ff_dv_doubt_pairs(tape, &c->unsure, m->places, c->first_id, c->first_id + c->nb_frames);
        av_freep(&c->unsure.keys);
    }
    for (int i = 0; i < tape->count; i++)
        if (tape->keys[i].is_doubtful && !m->doubtful_frames++)
            m->first_doubtful = i;
    return 0;
}

static int dv_merge_read_header(AVFormatContext *s)
{
    DVMerge *m     = s->priv_data;
    DIFInfo first  = { .date = DIF_NO_INFO };
    DVTape survey  = { 0 };
    DVKeyList tape = { 0 };
    int ret;

    if ((ret = split_urls(s)) < 0 || (ret = ff_dv_stream_init(&m->stream, s)) < 0)
        return ret;
    if ((ret = scan_captures(s, &tape, &survey)) >= 0) {
        ff_dv_fold_unnumbered_repeats(&tape, m->places);
        number_frames(m, &tape, ret);
        first.profile = m->captures[tape.count ? ff_ctz(tape.keys[0].captures) : 0].first_profile;
        ret           = count_doubts(m, &tape);
    }
    av_free(tape.keys);
    for (int i = 0; i < m->nb_captures && ret >= 0; i++)
        ret = ff_dv_capture_set_places(&m->captures[i], m->places + m->captures[i].first_id);
    if (ret < 0)
        return ret;

    /* The tags are left to the first merged frame, which may know better. */
    if ((ret = ff_dv_stream_plan(&m->stream, &survey)) < 0 || (ret = ff_dv_stream_describe(&m->stream, &first)) < 0)
        return ret;
    m->period                  = dif_picture_period(first.profile);
    m->stream.video->duration  = (int64_t)m->nb_places * m->period;
    m->stream.video->nb_frames = m->nb_places;
    s->bit_rate                = m->stream.video->codecpar->bit_rate;
    m->pool                    = av_buffer_pool_init(DV_MAX_FRAME_SIZE + AV_INPUT_BUFFER_PADDING_SIZE, NULL);
    return m->pool ? 0 : AVERROR(ENOMEM);
}

static void add_damage(DVDamage *total, DVDamage damage)
{
    total->macroblocks += damage.macroblocks;
    total->audio_samples += damage.audio_samples;
    total->packs += damage.packs;
}

static int add_tags(AVPacket *pkt, const DVVersion *versions, int count, const DVRepairs *repairs)
{
    char captures[3 * DV_MAX_CAPTURES] = "";
    AVDictionary *tags                 = NULL;
    uint8_t *data                      = NULL;
    size_t size;
    int ret;

    for (int i = 0; i < count; i++)
        if (!i || versions[i].capture != versions[i - 1].capture)
            av_strlcatf(captures, sizeof(captures), "%s%d", i ? " " : "", versions[i].capture + 1);
    if (av_dict_set(&tags, "dv.captures", captures, 0) >= 0 &&
        av_dict_set_int(&tags, "dv.repaired_macroblocks", repairs->macroblocks, 0) >= 0 &&
        av_dict_set_int(&tags, "dv.repaired_audio_blocks", repairs->audio_blocks, 0) >= 0 &&
        av_dict_set_int(&tags, "dv.repaired_packs", repairs->packs, 0) >= 0 &&
        av_dict_set_int(&tags, "dv.disputed_macroblocks", repairs->disputed_macroblocks, 0) >= 0)
        data = av_packet_pack_dictionary(tags, &size);
    av_dict_free(&tags);
    if (!data)
        return AVERROR(ENOMEM);
    if ((ret = av_packet_add_side_data(pkt, AV_PKT_DATA_STRINGS_METADATA, data, size)) < 0)
        av_free(data);
    return ret;
}

static int merge_versions(DVMerge *m, AVPacket *pkt, const DVVersion *versions, int count)
{
    const AVDVProfile *profile = versions[0].profile;
    const uint8_t *frames[DV_MAX_VERSIONS];
    int nb_frames = 0, differ = 0, has_errors;
    DVRepairs repairs = { 0 };
    DVDamage left;

    /* The sizes differ only if a file has changed since it was scanned. */
    for (int i = 0; i < count; i++) {
        if (versions[i].profile->frame_size != profile->frame_size)
            return AVERROR_INVALIDDATA;
        frames[nb_frames++] = versions[i].pkt->data;
        differ              = differ || (i && memcmp(frames[0], frames[i], profile->frame_size) != 0);
    }
    if (!(pkt->buf = differ ? av_buffer_pool_get(m->pool) : av_buffer_ref(versions[0].pkt->buf)))
        return AVERROR(ENOMEM);
    pkt->data = differ ? pkt->buf->data : versions[0].pkt->data;
    pkt->size = profile->frame_size;
    if (differ) {
        ff_dv_merge_parts(pkt->data, &m->info, &repairs, profile, frames, nb_frames);
        memset(pkt->data + pkt->size, 0, AV_INPUT_BUFFER_PADDING_SIZE);
    } else {
        ff_dif_read_packs(&m->info, pkt->data, profile);
        pkt->flags |= versions[0].pkt->flags & AV_PKT_FLAG_CORRUPT;
    }

    left = ff_dv_count_damage(&m->info, pkt->data);
    add_damage(&m->left, left);
    for (int i = 0; i < count; i++)
        add_damage(&m->captures[versions[i].capture].damage,
                   differ ? ff_dv_count_damage(&m->info, versions[i].pkt->data) : left);
    has_errors = left.macroblocks || left.audio_samples || left.packs;
    m->frames++;
    m->missing_frames += ff_dv_count_missing(&m->continuity, &m->info, pkt->data, DV_MAX_UNPROVEN_GAP);
    m->damaged_frames += has_errors;
    m->disputed_frames += repairs.disputed_macroblocks > 0;
    m->repaired_frames += repairs.macroblocks || repairs.audio_blocks || repairs.packs;
    return add_tags(pkt, versions, count, &repairs);
}

static int read_place(AVFormatContext *s, AVPacket *pkt, int place)
{
    DVMerge *m = s->priv_data;
    DVVersion versions[DV_MAX_VERSIONS];
    int count = 0, ret = 0;

    for (int i = 0; i < m->nb_captures && ret >= 0; i++) {
        ret = ff_dv_capture_fetch(s, &m->captures[i], place, versions + count);
        count += FFMAX(ret, 0);
    }
    if (ret >= 0)
        ret = count ? merge_versions(m, pkt, versions, count) : AVERROR_BUG;
    for (int i = 0; i < count; i++)
        av_packet_free(&versions[i].pkt);
    return ret;
}

#define DAMAGE_FORMAT    "%" PRId64 " bad macro blocks, %" PRId64 " bad audio samples, %" PRId64 " lost packs"
#define DAMAGE_VALUES(d) (d).macroblocks, (d).audio_samples, (d).packs

static void sum_up_capture(AVFormatContext *s, const DVCapture *c, uint8_t *seen)
{
    const DVMerge *m = s->priv_data;
    int first = INT_MAX, last = 0, distinct = 0;

    memset(seen, 0, m->nb_places);
    for (int id = c->first_id; id < c->first_id + c->nb_frames; id++) {
        int place = m->places[id];

        first = FFMIN(first, place);
        last  = FFMAX(last, place);
        distinct += !seen[place];
        seen[place] = 1;
    }
    av_log(s, AV_LOG_INFO, "Capture %d, '%s': frames %d to %d, %d missing, %d repeated; " DAMAGE_FORMAT ".\n",
           c->number + 1, c->url, first, last, last - first + 1 - distinct, c->nb_frames - distinct,
           DAMAGE_VALUES(c->damage));
}

static int sum_up(AVFormatContext *s)
{
    DVMerge *m    = s->priv_data;
    uint8_t *seen = av_malloc(m->nb_places);

    if (!seen)
        return AVERROR(ENOMEM);
    for (int i = 0; i < m->nb_captures; i++)
        sum_up_capture(s, &m->captures[i], seen);
    av_free(seen);
    av_log(s, m->damaged_frames ? AV_LOG_WARNING : AV_LOG_INFO,
           "Merged %d frames, and repaired %d. Left in %d frames: " DAMAGE_FORMAT ".\n", m->frames, m->repaired_frames,
           m->damaged_frames, DAMAGE_VALUES(m->left));
    if (m->missing_frames)
        av_log(s, AV_LOG_WARNING, "%" PRId64 " frames are missing from every capture.\n", m->missing_frames);
    if (m->doubtful_frames)
        av_log(s, AV_LOG_WARNING,
               "Could not place %d frames for certain; the first is frame %d, at %.3f s. For lack of time code, "
               "a frame there may be extra, missing or out of order.\n",
               m->doubtful_frames, m->first_doubtful,
               av_q2d(m->stream.video->time_base) * m->period * m->first_doubtful);
    if (m->disputed_frames)
        av_log(s, AV_LOG_WARNING,
               "In %d frames the captures' pictures differ where no damage is marked, and there is no majority. "
               "Another capture would decide.\n",
               m->disputed_frames);
    m->has_summed_up = 1;
    return 0;
}

static int dv_merge_read_packet(AVFormatContext *s, AVPacket *pkt)
{
    DVMerge *m = s->priv_data;
    int ret    = avpriv_dv_get_packet(&m->stream, pkt);

    if (ret != AVERROR(EAGAIN))
        return FFMIN(ret, 0);
    if (m->next == m->nb_places)
        return !m->has_summed_up && (ret = sum_up(s)) < 0 ? ret : AVERROR_EOF;
    if ((ret = read_place(s, pkt, m->next++)) < 0)
        return ret;
    m->pos += pkt->size;
    return ff_dv_stream_put_frame(&m->stream, pkt, pkt->data, m->info.profile, m->pos - pkt->size);
}

static int dv_merge_read_seek(AVFormatContext *s, int stream_index, int64_t timestamp, av_unused int flags)
{
    DVMerge *m = s->priv_data;
    int place;

    timestamp = av_rescale_q(timestamp, s->streams[stream_index]->time_base, m->stream.video->time_base);
    place     = (int)av_clip64(av_rescale(timestamp, 1, m->period), 0, m->nb_places - 1);
    for (int i = 0; i < m->nb_captures; i++)
        m->captures[i].damage = (DVDamage){ 0 };
    m->next           = place;
    m->left           = (DVDamage){ 0 };
    m->continuity     = (DVContinuity){ 0 };
    m->missing_frames = m->frames = m->repaired_frames = m->damaged_frames = m->disputed_frames = m->has_summed_up = 0;
    dif_info_flush(&m->info);
    ff_dv_ts_reset(&m->stream, (int64_t)place * m->period);
    return 0;
}

static int dv_merge_read_close(AVFormatContext *s)
{
    DVMerge *m = s->priv_data;

    for (int i = 0; i < m->nb_captures; i++)
        ff_dv_capture_free(s, &m->captures[i]);
    av_freep(&m->places);
    av_freep(&m->urls);
    av_buffer_pool_uninit(&m->pool);
    return 0;
}

static const AVOption options[] = {
    FF_DV_SOUND_OPTIONS(offsetof(DVMerge, stream.options)),
    { NULL },
};

static const AVClass dv_merge_class = {
    .class_name = "DV merge",
    .item_name  = av_default_item_name,
    .option     = options,
    .version    = LIBAVUTIL_VERSION_INT,
};

const FFInputFormat ff_dv_merge_demuxer = {
    .p.name         = "dv_merge",
    .p.long_name    = NULL_IF_CONFIG_SMALL("Several captures of one DV tape, merged"),
    .p.flags        = AVFMT_NOFILE | AVFMT_NO_BYTE_SEEK,
    .p.priv_class   = &dv_merge_class,
    .priv_data_size = sizeof(DVMerge),
    .flags_internal = FF_INFMT_FLAG_INIT_CLEANUP,
    .read_header    = dv_merge_read_header,
    .read_packet    = dv_merge_read_packet,
    .read_seek      = dv_merge_read_seek,
    .read_close     = dv_merge_read_close,
};
