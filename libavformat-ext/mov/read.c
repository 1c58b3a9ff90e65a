/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * MP4 and MOV: Sony's rtmd track, and the XML that describes the clip.
 */

#include <stdlib.h>
#include <string.h>

#include "libavformat/demux.h"
#include "libavformat/isom.h"
#include "libavutil/avstring.h"
#include "libavutil/mem.h"

#include "acq/rdd18.h"

#include "../read/reader.h"

#define RTMD_TAG MKTAG('r', 't', 'm', 'd')

#define FULL_BOX_HEADER 4
#define MAX_BOXES       64 ///< looked at on each level; a fragmented file has no end of them
#define MAX_XML_SIZE    (16 << 20)

typedef struct Range {
    int64_t start, end;
} Range;

static const AVStream *first_video(const AVFormatContext *s)
{
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (acq_is_video(s->streams[i]))
            return s->streams[i];
    return NULL;
}

int64_t ff_acq_mov_search_start(AVFormatContext *s, const AVStream *st, int64_t edit_start, int64_t first)
{
    const AVStream *video = st->codecpar->codec_tag == RTMD_TAG ? first_video(s) : NULL;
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

/** Tag the stream with an element's model name. The first frame's own item will replace it. */
static int describe_from_xml(AVStream *st, const char *element, const char *key)
{
    static const char attribute[] = "modelName=\"";
    const char *start             = strstr((const char *)st->codecpar->extradata, element);
    char *name;

    if (!start || !(start = av_strnstr(start, attribute, strcspn(start, ">"))))
        return 0;
    start += strlen(attribute);
    if (!(name = av_strndup(start, strcspn(start, "\""))))
        return AVERROR(ENOMEM);
    return av_dict_set(&st->metadata, key, name, AV_DICT_DONT_STRDUP_VAL);
}

static int read_clip_xml(const FFAcqReader *r, AVStream *st)
{
    AVFormatContext *s     = r->s;
    AVCodecParameters *par = st->codecpar;
    Range xml;
    int ret;

    if (!find_clip_xml(s->pb, &xml))
        return 0;
    if (xml.end - xml.start > MAX_XML_SIZE) {
        av_log(s, AV_LOG_WARNING, "The clip's XML is left out: it is larger than 16 MiB\n");
        return 0;
    }
    if (avio_seek(s->pb, xml.start, SEEK_SET) < 0)
        return AVERROR(EIO);
    if ((ret = ff_get_extradata(s, par, s->pb, xml.end - xml.start)) < 0)
        return ret;
    while (par->extradata_size > 1 && !par->extradata[par->extradata_size - 1])
        par->extradata_size--;

    if (!r->options->enabled || (ret = describe_from_xml(st, "<Device ", "acq.camera")) < 0)
        return FFMIN(ret, 0);
    return describe_from_xml(st, "<Lens ", "acq.lens");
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
        const int too_large  = (unsigned)sample->size > ACQ_MAX_FRAME_SIZE; /* the field has 30 bits and a sign */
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

/** @return how many pictures the edit list shows, whose timestamps are now in pts[], in order */
static int list_shown_pictures(const AVStream *video, int64_t *pts)
{
    const MOVStreamContext *sc = video->priv_data;
    const FFStream *sti        = cffstream(video);
    unsigned run = 0, in_run = 0;
    int count = 0;

    for (int i = 0; i < sti->nb_index_entries; i++) {
        int64_t offset = 0;

        if (sc->ctts_data && run < sc->ctts_count) {
            offset = (int64_t)sc->dts_shift + sc->ctts_data[run].duration;
            if (++in_run == sc->ctts_data[run].count) {
                run++;
                in_run = 0;
            }
        }
        if (!(sti->index_entries[i].flags & AVINDEX_DISCARD_FRAME))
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

    if (sc->elst_count < 2 || !sc->ctts_data || !cffstream(video)->nb_index_entries)
        return 0;
    if (!(pts = av_malloc_array(cffstream(video)->nb_index_entries, sizeof(*pts))))
        return AVERROR(ENOMEM);
    pictures = list_shown_pictures(video, pts);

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

static int open_track(const FFAcqReader *r, AVStream *st)
{
    AVFormatContext *s    = r->s;
    const AVStream *video = first_video(s);
    int64_t position      = avio_tell(s->pb);
    int ret;

    r->streams[st->index]->track->announced = 1;
    if ((ret = check_samples(s, r->streams[st->index]->track)) < 0 || (video && (ret = follow_edits(video, st)) < 0))
        return ret;
    if (!(s->pb->seekable & AVIO_SEEKABLE_NORMAL))
        return 0;
    ret      = read_clip_xml(r, st);
    position = avio_seek(s->pb, position, SEEK_SET);
    return position < 0 ? position : ret;
}

int ff_acq_mov_open(AVFormatContext *s)
{
    int found = 0, ret;

    for (unsigned i = 0; i < s->nb_streams; i++) {
        AVCodecParameters *par = s->streams[i]->codecpar;

        if (par->codec_type == AVMEDIA_TYPE_DATA && par->codec_tag == RTMD_TAG) {
            par->codec_id = AV_CODEC_ID_RTMD;
            found         = 1;
        }
    }
    if (!found)
        return 0;
    if ((ret = ff_acq_reader_create(s, ACQ_CONTAINER_MOV)) < 0)
        return ret;
    for (unsigned i = 0; i < s->nb_streams; i++)
        if (s->streams[i]->codecpar->codec_id == AV_CODEC_ID_RTMD &&
            (ret = open_track(acq_reader(s), s->streams[i])) < 0)
            return ret;
    return 0;
}
