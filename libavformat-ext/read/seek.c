/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Seeking, so that the first pictures afterwards have their metadata.
 */

#include "libavcodec/ext/compat.h"
#include ACQ_FORMAT_INTERNAL_H

#include "reader.h"

/** @return how far from its own place a picture's metadata may be stored, in st's time base */
static int64_t reordering(const FFAcqReader *r, const AVStream *st)
{
    const AcqProgram *program = r->programs;

    if (!r->container->has_edit_units || !program->tracks || !program->reads_video ||
        ff_is_intra_only(program->video->codecpar->codec_id))
        return 0;
    return av_rescale_q(ACQ_MAX_REORDER, program->video->time_base, st ? st->time_base : AV_TIME_BASE_Q);
}

int ff_acq_seek(AVFormatContext *s, int stream_index, int64_t timestamp, int flags,
                int (*seek)(AVFormatContext *s, int stream_index, int64_t timestamp, int flags))
{
    FFAcqReader *r = acq_reader(s);
    int64_t before;
    int ret;

    if (!r)
        return seek(s, stream_index, timestamp, flags);
    r->seeking = 1;
    ret        = seek(s, stream_index, timestamp, flags);

    /* Inside a GOP, a picture's metadata may be in an earlier edit unit. Read from there, and return none of it. */
    if (ret >= 0 && (flags & (AVSEEK_FLAG_ANY | AVSEEK_FLAG_BYTE)) == AVSEEK_FLAG_ANY &&
        (before = reordering(r, stream_index < 0 ? NULL : s->streams[stream_index]))) {
        const int64_t position = avio_tell(s->pb);

        if (seek(s, stream_index, av_sat_sub64(timestamp, before), AVSEEK_FLAG_BACKWARD) >= 0)
            r->first_position = position;
        else
            ret = seek(s, stream_index, timestamp, flags);
    }
    r->seeking = 0;
    r->seek_time =
        stream_index < 0 ? timestamp : av_rescale_q(timestamp, s->streams[stream_index]->time_base, AV_TIME_BASE_Q);
    r->has_seeked = ret >= 0 && !(flags & AVSEEK_FLAG_BYTE);
    return ret;
}
