/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MP4 and MOV: Sony's rtmd track, and the XML that describes the clip.
 */

#include <stdlib.h>
#include <string.h>

#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavcodec/ext/compat.h"
#include "libavformat/demux.h"
#include "libavformat/isom.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"
#include "acq/rtmd.h"

#include "../read/reader.h"

#define RTMD_TAG MKTAG('r', 't', 'm', 'd')
#define CNDM_TAG MKTAG('c', 'n', 'd', 'm')

#define FULL_BOX_HEADER 4
#define MAX_BOXES       64 ///< looked at on each level; a fragmented file has no end of them

typedef struct Range {
    int64_t start, end;
} Range;

int64_t ff_acq_mov_search_start(AVFormatContext *s, const AVStream *st, int64_t edit_start, int64_t first)
{
    const AVStream *video = st->codecpar->codec_tag == RTMD_TAG ? ff_acq_nth_video(s, 0) : NULL;
    const FFStream *sti   = video ? cffstream(video) : NULL;
    int64_t hidden;

    if (!sti || cffstream(st)->nb_index_entries || !sti->nb_index_entries ||
        !(sti->index_entries[0].flags & AVINDEX_DISCARD_FRAME))
        return edit_start;
    hidden = av_sat_sub64(video->start_time, sti->index_entries[0].timestamp);
    hidden = av_rescale_q(FFMAX(hidden, 0), video->time_base, st->time_base);
    return FFMIN(edit_start, FFMAX(first, av_sat_sub64(edit_start, hidden)));
}

/** Find the next box of a type in *rest, and move the start of *rest behind it. */
static int find_box(AVIOContext *pb, Range *rest, uint32_t type, Range *content)
{
    for (int i = 0; i < MAX_BOXES && rest->end - rest->start >= 8 && avio_seek(pb, rest->start, SEEK_SET) >= 0; i++) {
        int64_t size         = avio_rb32(pb);
        const uint32_t found = avio_rl32(pb);

        if (size == 1)
            size = avio_rb64(pb);
        if (size < 8 || size > rest->end - rest->start)
            return 0;
        rest->start += size;
        *content = (Range){ avio_tell(pb), rest->start };
        if (found == type)
            return 1;
    }
    return 0;
}

static int find_clip_xml(AVIOContext *pb, Range *xml)
{
    Range file = { 0, avio_size(pb) }, meta, rest, handler;

    while (find_box(pb, &file, MKTAG('m', 'e', 't', 'a'), &meta)) {
        meta.start += FULL_BOX_HEADER;
        rest = meta;
        if (!find_box(pb, &rest, MKTAG('h', 'd', 'l', 'r'), &handler) || avio_skip(pb, FULL_BOX_HEADER + 4) < 0 ||
            avio_rl32(pb) != MKTAG('n', 'r', 't', 'm') || !find_box(pb, &meta, MKTAG('x', 'm', 'l', ' '), xml))
            continue;
        xml->start += FULL_BOX_HEADER;
        return xml->end > xml->start;
    }
    return 0;
}

static int read_clip_xml(FFAcqReader *r)
{
    AVIOContext *pb  = r->s->pb;
    AVBufferRef *xml = NULL;
    int ret          = 0;
    Range place;

    if (find_clip_xml(pb, &place) && avio_seek(pb, place.start, SEEK_SET) >= 0)
        ret = ff_acq_clip_load(r->s, pb, place.end - place.start, &xml);
    if (ret >= 0)
        ret = ff_acq_clip_open(r, xml);
    av_buffer_unref(&xml);
    return ret;
}

static const char *timecode_tag(const AVDictionary *tags)
{
    return ff_acq_tag(tags, "timecode");
}

static int has_drop_frame_tmcd(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++) {
        const char *text = timecode_tag(s->streams[i]->metadata);

        if (s->streams[i]->codecpar->codec_tag == MKTAG('t', 'm', 'c', 'd') && text && strchr(text, ';'))
            return 1;
    }
    return 0;
}

static int replace_timecode(AVDictionary **tags, const char *old, const char *text)
{
    return timecode_tag(*tags) && !strcmp(timecode_tag(*tags), old) ? av_dict_set(tags, "timecode", text, 0) : 0;
}

static int read_timecode(const AVStream *st, const AVIndexEntry *sample, AcqRtmdTimecode *timecode)
{
    const MOVStreamContext *sc = st->priv_data;
    uint8_t header[ACQ_RTMD_HEADER_SIZE];

    return sample && sc->pb && avio_seek(sc->pb, sample->pos, SEEK_SET) >= 0 &&
           avio_read(sc->pb, header, sizeof(header)) == sizeof(header) &&
           acq_rtmd_timecode(header, sizeof(header), timecode) >= 0;
}

static char *timecode_text(char *text, const AcqRtmdTimecode *tc, int drop)
{
    snprintf(text, AV_TIMECODE_STR_SIZE, "%02d:%02d:%02d%c%02d", tc->hours, tc->minutes, tc->seconds, drop ? ';' : ':',
             tc->frames);
    return text;
}

/** FFmpeg takes the tag from the first sample even if the edit list hides that, and never marks drop frame. */
static int mend_timecode_tags(const FFAcqReader *r, AVStream *st)
{
    AVFormatContext *s = r->s;
    AVRational rate    = ff_acq_frame_rate(r, ff_acq_track_clock(r->streams[st->index]->track));
    char stated[AV_TIMECODE_STR_SIZE], mended[AV_TIMECODE_STR_SIZE];
    AcqRtmdTimecode first, shown;
    const AVIndexEntry *sample;
    int ret;

    for (int i = 0; (sample = avformat_index_get_entry(st, i)) && sample->flags & AVINDEX_DISCARD_FRAME;)
        i++;
    if (!read_timecode(st, sample, &shown) || !read_timecode(st, avformat_index_get_entry(st, 0), &first))
        return 0;
    timecode_text(stated, &first, 0);
    timecode_text(mended, &shown, shown.drop || r->clip.drop_frame || has_drop_frame_tmcd(s));
    if (!ff_acq_timecode_from_tag(mended, rate.num ? rate : (AVRational){ shown.rate, 1 }).fps)
        return 0;
    ret = replace_timecode(&s->metadata, stated, mended);
    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++)
        ret = replace_timecode(&s->streams[i]->metadata, stated, mended);
    return ret;
}

/**
 * Empty the samples that are too large, and shorten those that pass the end of the
 * file, before the demuxer reads them: it would end there, and picture and sound with it.
 */
static int check_samples(AVFormatContext *s, AcqTrack *track)
{
    const MOVStreamContext *sc = track->st->priv_data;
    const int64_t known_size   = sc->pb && sc->pb->seekable & AVIO_SEEKABLE_NORMAL ? avio_size(sc->pb) : -1;
    const int64_t file_size    = known_size > 0 ? known_size : INT64_MAX;
    FFStream *sti              = ffstream(track->st);
    int64_t last_position      = 0;
    int was_cut                = 0;

    for (int i = 0, frame = 0; i < sti->nb_index_entries; i++) {
        AVIndexEntry *sample = &sti->index_entries[i];
        const int too_large  = sample->size < 0 || sample->size > ff_acq_max_packet_size(AV_CODEC_ID_RTMD);
        const int cut        = !too_large && (sample->pos < 0 || sample->pos > file_size - sample->size);
        const char *cause = too_large ? ACQ_TOO_LARGE : "the first of the rtmd samples that pass the end of the file";
        int ret;

        if ((too_large || (cut && !was_cut)) &&
            (ret = ff_acq_report_fault(s, s->error_recognition, frame, sample->pos, cause)) < 0)
            return ret;
        if (cut && sample->pos >= 0 && sample->pos < file_size) {
            sample->size        = file_size - sample->pos;
            track->cut_position = sample->pos;
        } else if (cut || too_large) {
            sample->pos  = last_position;
            sample->size = 0;
        }
        last_position = sample->pos;
        was_cut |= cut;
        frame += !(sample->flags & AVINDEX_DISCARD_FRAME);
    }
    return 0;
}

static int compare_times(const void *a, const void *b)
{
    return FFDIFFSIGN(*(const int64_t *)a, *(const int64_t *)b);
}

/** @return how many pictures the edit list shows and the file holds, whose timestamps are now in pts[], in order */
static int list_shown_pictures(const AVStream *video, int64_t file_size, int64_t *pts)
{
    const MOVStreamContext *sc = video->priv_data;
    const FFStream *sti        = cffstream(video);
    unsigned run = 0, in_run = 0;
    int count = 0;

    for (int i = 0; i < sti->nb_index_entries; i++) {
        int64_t offset = 0;

        if (run < ACQ_MOV_RUN_COUNT(sc)) {
            offset = (int64_t)sc->dts_shift + ACQ_MOV_RUN_OFFSET(sc, run);
            if (++in_run == ACQ_MOV_RUN_LENGTH(sc, run)) {
                run++;
                in_run = 0;
            }
        }
        if (!(sti->index_entries[i].flags & AVINDEX_DISCARD_FRAME) && sti->index_entries[i].pos < file_size)
            pts[count++] = av_sat_add64(sti->index_entries[i].timestamp, offset);
    }
    qsort(pts, count, sizeof(*pts), compare_times);
    return count;
}

/**
 * Where an edit starts at a reordered picture, the demuxer shifts the pictures
 * by a frame or two, and other tracks not. Move the samples with them.
 */
static int follow_edits(const AVStream *video, AVStream *st)
{
    const MOVStreamContext *sc = video->priv_data;
    FFStream *sti              = ffstream(st);
    int pictures, samples = 0;
    int64_t *pts;

    if (sc->elst_count < 2 || !ACQ_MOV_RUN_COUNT(sc) || !cffstream(video)->nb_index_entries)
        return 0;
    if (!(pts = av_malloc_array(cffstream(video)->nb_index_entries, sizeof(*pts))))
        return AVERROR(ENOMEM);
    pictures = list_shown_pictures(video, INT64_MAX, pts);

    for (int i = 0; i < sti->nb_index_entries; i++)
        samples += !(sti->index_entries[i].flags & AVINDEX_DISCARD_FRAME);
    for (int i = 0, shown = 0; samples == pictures && i < sti->nb_index_entries; i++) {
        AVIndexEntry *sample = &sti->index_entries[i];

        if (!(sample->flags & AVINDEX_DISCARD_FRAME))
            sample->timestamp = av_rescale_q(pts[shown++], video->time_base, st->time_base);
        else if (shown && shown < pictures)
            sample->timestamp = av_rescale_q(pts[shown], video->time_base, st->time_base);
    }
    av_free(pts);
    return 0;
}

/** @return the video that a track's cdsc reference names, or NULL */
static const AVStream *find_described(AVFormatContext *s, const AVStream *st)
{
    Range file = { 0, avio_size(s->pb) }, movie, track = { 0 }, references, list;
    int id;

    if (!find_box(s->pb, &file, MKTAG('m', 'o', 'o', 'v'), &movie))
        return NULL;
    for (int i = 0; i <= st->index; i++)
        if (!find_box(s->pb, &movie, MKTAG('t', 'r', 'a', 'k'), &track))
            return NULL;
    if (!find_box(s->pb, &track, MKTAG('t', 'r', 'e', 'f'), &references) ||
        !find_box(s->pb, &references, MKTAG('c', 'd', 's', 'c'), &list))
        return NULL;
    id = avio_rb32(s->pb);
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (s->streams[i]->id == id && ff_acq_is_picture_stream(s->streams[i]))
            return s->streams[i];
    return NULL;
}

static int open_track(const FFAcqReader *r, AVStream *st)
{
    AcqTrack *track = r->streams[st->index]->track;
    int ret         = check_samples(r->s, track);

    track->announced = 1;
    track->is_cndm   = st->codecpar->codec_tag == CNDM_TAG;
    if (ff_acq_nth_video(r->s, 1) && r->s->pb->seekable & AVIO_SEEKABLE_NORMAL)
        track->video = find_described(r->s, st);
    if (ret < 0 || (ret = ff_acq_pair_track(r, track)) < 0 || !track->program->video)
        return ret;
    return follow_edits(ff_acq_track_clock(track), st);
}

static int has_read_fragments(const MOVContext *mov)
{
    for (int i = 0; i < mov->frag_index.nb_items; i++)
        if (!mov->frag_index.item[i].headers_read)
            return 0;
    return !mov->next_root_atom && mov->fc->pb->seekable & AVIO_SEEKABLE_NORMAL;
}

/**
 * The index of a fragmented file may grow as it is read. The head of a clip, as people send it to show its metadata,
 * has no whole picture, and then the pictures are those that the index promises.
 */
static int list_pictures(FFAcqReader *r, AcqStream *video)
{
    const MOVStreamContext *sc = video->st->priv_data;
    const int count            = ffstream(video->st)->nb_index_entries;
    const MOVContext *mov      = r->s->priv_data;
    const AVIndexEntry *first  = ffstream(video->st)->index_entries;

    if (!count || (mov->trex_count && !has_read_fragments(mov)) || !sc->pb || avio_size(sc->pb) <= 0)
        return 0;
    if (!(video->shown = av_malloc_array(count, sizeof(*video->shown))))
        return AVERROR(ENOMEM);
    video->nb_listed = list_shown_pictures(
        video->st, first->pos + first->size > avio_size(sc->pb) ? INT64_MAX : avio_size(sc->pb), video->shown);
    return 1;
}

static int describe_clip(FFAcqReader *r)
{
    AVFormatContext *s = r->s;
    int ret            = read_clip_xml(r);

    for (unsigned i = 0; i < s->nb_streams && ret >= 0; i++)
        if (s->streams[i]->codecpar->codec_id == AV_CODEC_ID_RTMD)
            ret = mend_timecode_tags(r, s->streams[i]);
    return ret;
}

static const AcqContainer container = {
    /* The demuxer lets tracks drift a second apart, either way. */
    .max_delay     = 5 * AV_TIME_BASE / 2,
    .has_own_order = 1,
    .list_pictures = list_pictures,
};

int ff_acq_mov_open(AVFormatContext *s)
{
    int64_t position = s->pb ? avio_tell(s->pb) : 0;
    int found        = 0, ret;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVCodecParameters *par = s->streams[i]->codecpar;

        if (par->codec_type == AVMEDIA_TYPE_DATA && (par->codec_tag == RTMD_TAG || par->codec_tag == CNDM_TAG)) {
            par->codec_id = par->codec_tag == RTMD_TAG ? AV_CODEC_ID_RTMD : AV_CODEC_ID_RDD18;
            found         = 1;
        }
    }
    if ((!found && !(s->flags & ACQ_FMT_FLAG_RECORDS)) || !s->pb)
        return 0;
    if ((ret = ff_acq_reader_create(s, &container)) < 0 || !found)
        return ret;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (acq_reader(s)->streams[i]->track && (ret = open_track(acq_reader(s), s->streams[i])) < 0)
            return ret;
    if (!(s->pb->seekable & AVIO_SEEKABLE_NORMAL) || (ret = describe_clip(acq_reader(s))) < 0)
        return ret;
    position = avio_seek(s->pb, position, SEEK_SET);
    return FFMIN(position, 0);
}
