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

#include "payload.h"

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

static int reserve(FFAcqPayload *p, size_t size)
{
    av_fast_malloc(&p->buffer, &p->buffer_size, size);
    return p->buffer ? 0 : AVERROR(ENOMEM);
}

/** Keep the whole sets of sets[], which lies in pkt or at the start of p->buffer. */
static int keep_whole_sets(FFAcqPayload *p, const uint8_t *sets, size_t size, size_t start, Cause *cause)
{
    size_t offset = 0, kept = 0;
    AcqKlv set;
    int ret;

    if (acq_rdd18_check(sets, size, NULL) >= 0 && !ff_acq_is_marker(sets, size)) {
        p->rdd18      = sets;
        p->rdd18_size = size;
        return 0;
    }
    if (sets != p->buffer && (ret = reserve(p, size)) < 0)
        return ret;

    while ((ret = acq_rdd18_next_set(sets, size, &offset, &set))) {
        if (ret < 0 && !cause->text[0]) {
            snprintf(cause->text, sizeof(cause->text), "the RDD 18 set at byte %zu is left out: %s",
                     start + (set.key - sets), ret == ACQ_ERR_TRUNCATED ? "a length overruns the data" : "not KLV");
        } else if (ret > 0 && !ff_acq_is_marker(set.key, set.size)) {
            memmove(p->buffer + kept, set.key, set.size);
            kept += set.size;
        }
    }
    p->rdd18      = p->buffer;
    p->rdd18_size = kept;
    return 0;
}

static int read_rtmd(FFAcqPayload *p, const AVPacket *pkt, Cause *cause)
{
    AcqRtmd parts;
    int ret = acq_rtmd_split(pkt->data, pkt->size, &parts);

    if (ret < 0) {
        snprintf(cause->text, sizeof(cause->text), "bad rtmd sample header: %s", acq_strerror(ret));
        return 0;
    }
    return keep_whole_sets(p, parts.sets, parts.sets_size, parts.header_size, cause);
}

static void read_poses(FFAcqPayload *p, const AVPacket *pkt, Cause *cause)
{
    AcqSt315Pose pose;
    int ret;

    p->st315 = pkt->data;
    while ((ret = acq_st315_read_pose(pkt->data + p->st315_size, pkt->size - p->st315_size, &pose)) > 0)
        p->st315_size += ret;
    if (ret < 0)
        snprintf(cause->text, sizeof(cause->text), "ST 315 is left out from byte %d on: %s", p->st315_size,
                 acq_strerror(ret));
}

static int read_anc(FFAcqPayload *p, enum AcqFraming framing, const AVPacket *pkt, Cause *cause)
{
    AcqAncFaults faults = { 0 }, pose_faults = { 0 };
    int sets_size, poses_size;
    int ret = reserve(p, 2 * (size_t)pkt->size);

    if (ret < 0)
        return ret;
    sets_size  = acq_anc_read_rdd18(framing, pkt->data, pkt->size, p->buffer, pkt->size, &faults);
    poses_size = acq_anc_read_st315(framing, pkt->data, pkt->size, p->float_order, p->buffer + pkt->size, pkt->size,
                                    &pose_faults);
    if (sets_size < 0 || poses_size < 0)
        return AVERROR_BUG;

    /* Both walks count a damaged packet of the other kind. */
    if (!faults.error)
        faults = pose_faults;
    /* A track that is unreadable throughout may hold nothing of ours, and gets one warning. */
    if (faults.other && !(p->seen || sets_size || poses_size || faults.parity || faults.checksum || faults.sequence)) {
        if (p->unreadable)
            return 0;
        p->unreadable = 1;
    }
    if (faults.error)
        ff_anc_describe_faults(&faults, cause->text, sizeof(cause->text));

    p->st315      = p->buffer + pkt->size;
    p->st315_size = poses_size;
    return keep_whole_sets(p, p->buffer, sets_size, 0, cause);
}

static int read_packet(FFAcqPayload *p, enum AVCodecID codec_id, const AVPacket *pkt, Cause *cause)
{
    if (pkt->size > ACQ_MAX_FRAME_SIZE) {
        snprintf(cause->text, sizeof(cause->text), "%d bytes are refused: the limit is 1 MiB a frame", pkt->size);
        return 0;
    }
    switch (codec_id) {
    case AV_CODEC_ID_RDD18:
        return keep_whole_sets(p, pkt->data, pkt->size, 0, cause);
    case AV_CODEC_ID_RTMD:
        return read_rtmd(p, pkt, cause);
    case AV_CODEC_ID_ST315:
        read_poses(p, pkt, cause);
        return 0;
    default:
        return read_anc(p, ff_anc_framing(codec_id), pkt, cause);
    }
}

int ff_acq_payload_read(FFAcqPayload *p, enum AVCodecID codec_id, const AVPacket *pkt, int64_t frame)
{
    Cause cause = { "" };
    int ret;

    p->rdd18 = p->st315 = NULL;
    p->rdd18_size = p->st315_size = p->damaged = 0;
    if (!pkt->size || !ff_acq_codec_kinds(codec_id))
        return 0;
    if ((ret = read_packet(p, codec_id, pkt, &cause)) < 0)
        return ret;

    p->seen |= (p->rdd18_size ? FF_ACQ_RDD18 : 0) | (p->st315_size ? FF_ACQ_ST315 : 0);
    p->damaged = !!cause.text[0];
    if (!p->damaged)
        return 0;
    /* An error must name its cause, even if someone has warned of it before. */
    if (pkt->flags & FF_ACQ_PKT_FLAG_REPORTED && !(p->error_recognition & AV_EF_EXPLODE))
        return 0;
    return ff_acq_report_fault(p->log, p->error_recognition, frame, pkt->pos, cause.text);
}

void ff_acq_payload_uninit(FFAcqPayload *p)
{
    av_freep(&p->buffer);
    p->buffer_size = 0;
}
