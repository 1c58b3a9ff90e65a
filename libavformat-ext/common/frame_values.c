/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <inttypes.h>

#include "libavutil/mem.h"

#include "frame_values.h"

int ff_frame_values_init(AVFormatContext *s, FFFrameValues *v, int float_order)
{
    av_bprint_init(&v->st315, 0, AV_BPRINT_SIZE_UNLIMITED);
    if (!(v->payloads = av_calloc(s->nb_streams, sizeof(*v->payloads))))
        return AVERROR(ENOMEM);
    v->nb_payloads = s->nb_streams;
    for (int i = 0; i < v->nb_payloads; i++)
        v->payloads[i] =
            (FFAcqPayload){ .log = s, .error_recognition = s->error_recognition, .float_order = float_order };
    return 0;
}

void ff_frame_values_clear(FFFrameValues *v)
{
    v->rdd18.size = 0;
    av_bprint_clear(&v->st315);
}

int ff_frame_values_read(AVFormatContext *s, FFFrameValues *v, const FFGather *g)
{
    ff_frame_values_clear(v);
    for (int i = 0, taken = -1; i < g->nb_packets; i++) {
        AVPacket *pkt         = g->packets[i].pkt;
        FFAcqPayload *payload = &v->payloads[pkt->stream_index];
        int ret = ff_acq_payload_read(payload, s->streams[pkt->stream_index]->codecpar->codec_id, pkt, g->frame);

        if (ret >= 0 && payload->rdd18_size && pkt->stream_index != taken) {
            taken = pkt->stream_index;
            ret   = ff_acq_merge_add(&v->rdd18, payload->rdd18, payload->rdd18_size);
        }
        if (ret < 0)
            return ret;
        if (ret)
            av_log_once(s, AV_LOG_WARNING, AV_LOG_VERBOSE, &v->warned_of_merge,
                        "Frame %" PRId64 ": stream %d cannot be merged with those before it, and replaces them.\n",
                        g->frame, taken);
        if (payload->st315_size)
            av_bprint_append_data(&v->st315, (const char *)payload->st315, payload->st315_size);
        v->kinds_seen |= payload->seen;
        pkt->flags |= FF_ACQ_PKT_FLAG_REPORTED; /* it may hold for more frames */
    }
    return av_bprint_is_complete(&v->st315) ? 0 : AVERROR(ENOMEM);
}

void ff_frame_values_uninit(FFFrameValues *v)
{
    while (v->nb_payloads)
        ff_acq_payload_uninit(&v->payloads[--v->nb_payloads]);
    av_freep(&v->payloads);
    ff_acq_merge_uninit(&v->rdd18);
    av_bprint_finalize(&v->st315, NULL);
}
