/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "libavcodec/defs.h"
#include "libavcodec/ext/bsf/anc_codec.h"
#include "libavutil/error.h"
#include "libavutil/log.h"
#include "libavutil/mem.h"

#include "acq/anc.h"
#include "acq/rdd18.h"
#include "acq/rtmd.h"
#include "acq/st315.h"

#include "part.h"

/** What is wrong with a frame, as text; empty if nothing is. */
typedef struct Cause {
    char text[256];
} Cause;

int ff_acq_report_fault(void *log, int error_recognition, int64_t frame, int64_t offset, const char *cause)
{
    const int fatal = error_recognition & AV_EF_EXPLODE;
    char place[48]  = "";

    if (offset >= 0)
        snprintf(place, sizeof(place), " at offset %" PRId64, offset);
    if (log)
        av_log(log, fatal ? AV_LOG_ERROR : AV_LOG_WARNING, "Damaged metadata in frame %" PRId64 "%s: %s\n", frame,
               place, cause);
    return fatal ? AVERROR_INVALIDDATA : 0;
}

int ff_acq_is_marker(const uint8_t *data, size_t size)
{
    static const uint8_t fill_key[] = { 0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x02, 0x03, 0x01, 0x02, 0x10, 0x01 };
    size_t offset                   = 0;
    AcqKlv klv;

    return acq_klv_next(data, size, &offset, &klv) > 0 && acq_klv_key_matches(klv.key, fill_key, sizeof(fill_key)) &&
           klv.length == strlen(FF_ACQ_MARKER) && !memcmp(klv.value, FF_ACQ_MARKER, klv.length);
}

int ff_acq_part_init(AcqPart *part, enum AVCodecID codec_id, const AVPacket *pkt)
{
    AVPacket bare = *pkt;

    bare.side_data_elems = 0;
    bare.opaque_ref      = NULL;
    *part                = (AcqPart){ .pkt = av_packet_clone(&bare), .codec_id = codec_id };
    return part->pkt ? 0 : AVERROR(ENOMEM);
}

int ff_acq_part_ref(AcqPart *part, const AcqPart *source)
{
    *part           = *source;
    part->pkt       = av_packet_clone(source->pkt);
    part->extracted = NULL;
    if (part->pkt && av_buffer_replace(&part->extracted, source->extracted) >= 0)
        return 0;
    ff_acq_part_unref(part);
    return AVERROR(ENOMEM);
}

void ff_acq_part_unref(AcqPart *part)
{
    av_packet_free(&part->pkt);
    av_buffer_unref(&part->extracted);
}

/** Keep the whole sets of sets[], which lies in the packet or at the start of part->extracted. */
static int keep_whole_sets(AcqPart *part, const uint8_t *sets, size_t size, size_t start, Cause *cause)
{
    size_t offset = 0, kept = 0;
    AcqKlv set;
    int ret;

    if (acq_rdd18_check(sets, size, NULL) >= 0 && !ff_acq_is_marker(sets, size)) {
        part->sets = (AcqBytes){ sets, size };
        return 0;
    }
    if (!part->extracted && !(part->extracted = av_buffer_alloc(size)))
        return AVERROR(ENOMEM);

    while ((ret = acq_rdd18_next_set(sets, size, &offset, &set))) {
        if (ret < 0 && !cause->text[0]) {
            snprintf(cause->text, sizeof(cause->text), "the RDD 18 set at byte %zu is left out: %s",
                     start + (set.key - sets), ret == ACQ_ERR_TRUNCATED ? "a length overruns the data" : "not KLV");
        } else if (ret > 0 && !ff_acq_is_marker(set.key, set.size)) {
            memmove(part->extracted->data + kept, set.key, set.size);
            kept += set.size;
        }
    }
    part->sets = (AcqBytes){ part->extracted->data, kept };
    return 0;
}

static int refuse(int size, Cause *cause)
{
    snprintf(cause->text, sizeof(cause->text), "%d bytes are refused: the limit is 1 MiB a frame", size);
    return 0;
}

static int read_rtmd(AcqPart *part, Cause *cause)
{
    AcqRtmd sample;
    int ret = acq_rtmd_split(part->pkt->data, part->pkt->size, &sample);

    if (ret < 0) {
        snprintf(cause->text, sizeof(cause->text), "bad rtmd sample header: %s", acq_strerror(ret));
        return 0;
    }
    if (sample.sets_size > ACQ_MAX_FRAME_SIZE)
        return refuse(sample.sets_size, cause);
    return keep_whole_sets(part, sample.sets, sample.sets_size, sample.header_size, cause);
}

static void read_poses(AcqPart *part, Cause *cause)
{
    const AVPacket *pkt = part->pkt;
    AcqSt315Pose pose;
    int size = 0, ret;

    while ((ret = acq_st315_read_pose(pkt->data + size, pkt->size - size, &pose)) > 0)
        size += ret;
    part->poses = (AcqBytes){ pkt->data, size };
    if (ret < 0)
        snprintf(cause->text, sizeof(cause->text), "ST 315 is left out from byte %d on: %s", size, acq_strerror(ret));
}

static int read_anc(AcqPart *part, AcqParser *parser, Cause *cause)
{
    const int framing   = ff_anc_framing(part->codec_id);
    const AVPacket *pkt = part->pkt;
    AcqAncFaults faults = { 0 }, pose_faults = { 0 };
    int sets_size, poses_size;
    uint8_t *out;

    if (!(part->extracted = av_buffer_alloc(2 * (size_t)pkt->size)))
        return AVERROR(ENOMEM);
    out        = part->extracted->data;
    sets_size  = acq_anc_read_rdd18(framing, pkt->data, pkt->size, out, pkt->size, &faults);
    poses_size = acq_anc_read_st315(framing, pkt->data, pkt->size, parser->float_order, out + pkt->size, pkt->size,
                                    &pose_faults);
    if (sets_size < 0 || poses_size < 0)
        return AVERROR_BUG;

    /* Both walks count a damaged packet of the other kind. */
    if (!faults.error)
        faults = pose_faults;
    /* A track that is unreadable throughout may hold nothing of ours, and gets one warning. */
    if (faults.other &&
        !(parser->seen || sets_size || poses_size || faults.parity || faults.checksum || faults.sequence)) {
        if (parser->is_unreadable)
            return 0;
        parser->is_unreadable = 1;
    }
    if (faults.error)
        ff_anc_describe_faults(&faults, cause->text, sizeof(cause->text));

    part->poses = (AcqBytes){ out + pkt->size, poses_size };
    return keep_whole_sets(part, out, sets_size, 0, cause);
}

static int read_packet(AcqPart *part, AcqParser *parser, Cause *cause)
{
    const AVPacket *pkt = part->pkt;

    if (pkt->size > ff_acq_max_packet_size(part->codec_id))
        return refuse(pkt->size, cause);
    switch (part->codec_id) {
    case AV_CODEC_ID_RDD18:
        return keep_whole_sets(part, pkt->data, pkt->size, 0, cause);
    case AV_CODEC_ID_RTMD:
        return read_rtmd(part, cause);
    case AV_CODEC_ID_ST315:
        read_poses(part, cause);
        return 0;
    default:
        return read_anc(part, parser, cause);
    }
}

int ff_acq_part_read(AcqPart *part, AcqParser *parser, int64_t frame)
{
    AVPacket *pkt          = part->pkt;
    const int was_reported = pkt->flags & FF_ACQ_PKT_FLAG_REPORTED;
    Cause cause;
    int ret;

    cause.text[0] = 0;
    if (!pkt->size || !ff_acq_codec_kinds(part->codec_id))
        return 0;
    if ((ret = read_packet(part, parser, &cause)) < 0)
        return ret;

    parser->seen |= (part->sets.size ? FF_ACQ_RDD18 : 0) | (part->poses.size ? FF_ACQ_ST315 : 0);
    if (!(part->is_damaged = !!cause.text[0]))
        return 0;
    pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED;
    /* An error must name its cause, even if someone has warned of it before. */
    if (was_reported && !(parser->error_recognition & AV_EF_EXPLODE))
        return 0;
    return ff_acq_report_fault(parser->log, parser->error_recognition, frame, pkt->pos, cause.text);
}
