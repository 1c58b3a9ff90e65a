/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <string.h>

#include "libavformat/demux.h"
#include "libavformat/internal.h"

#include "untimed.h"

int ff_untimed_add_stream(AVFormatContext *s, enum AVCodecID codec_id)
{
    FFUntimed *u    = s->priv_data;
    AVStream *st    = avformat_new_stream(s, NULL);
    AVRational rate = { 25, 1 };
    int ret;

    if (!st)
        return AVERROR(ENOMEM);
    ffformatcontext(s)->acq_list = &u->list;
    u->list.lacks_rate           = !u->framerate;
    if ((ret = ff_acq_parse_rate(s, u->framerate, &rate)) < 0)
        return ret;
    st->codecpar->codec_type = AVMEDIA_TYPE_DATA;
    st->codecpar->codec_id   = codec_id;
    st->avg_frame_rate       = rate;
    st->start_time           = 0;
    avpriv_set_pts_info(st, 64, rate.den, rate.num);
    return 0;
}

int ff_untimed_read_ahead(AVFormatContext *s, int size)
{
    FFUntimed *u = s->priv_data;
    int ret      = size > u->ahead_size ? avio_read(s->pb, u->ahead + u->ahead_size, size - u->ahead_size) : 0;

    if (ret < 0)
        return ret == AVERROR_EOF ? 0 : ret;
    u->ahead_size += ret;
    return 0;
}

void ff_untimed_step_over(AVFormatContext *s, int size)
{
    FFUntimed *u = s->priv_data;

    u->ahead_size -= size;
    memmove(u->ahead, u->ahead + size, u->ahead_size);
}

int64_t ff_untimed_tell(AVFormatContext *s)
{
    const FFUntimed *u = s->priv_data;

    return avio_tell(s->pb) - u->ahead_size;
}

int ff_untimed_make_packet(AVFormatContext *s, AVPacket *pkt, const uint8_t *data, int size, int64_t pos)
{
    FFUntimed *u = s->priv_data;
    int ret      = av_new_packet(pkt, size);

    if (ret < 0)
        return ret;
    if (size)
        memcpy(pkt->data, data, size);
    pkt->pts = pkt->dts = u->frame++;
    pkt->duration       = 1;
    pkt->pos            = pos;
    pkt->flags |= AV_PKT_FLAG_KEY;
    return 0;
}

int ff_untimed_seek(AVFormatContext *s, int64_t frame, void (*restart)(AVFormatContext *s))
{
    FFUntimed *u  = s->priv_data;
    AVPacket *pkt = ffformatcontext(s)->parse_pkt;
    int ret       = 0;

    if (frame < u->frame) {
        int64_t pos = avio_seek(s->pb, ffformatcontext(s)->data_offset, SEEK_SET);

        if (pos < 0)
            return (int)pos;
        u->frame = u->ahead_size = 0;
        restart(s);
    }
    u->list.is_quiet = 1;
    while (u->frame < frame && (ret = ffifmt(s->iformat)->read_packet(s, pkt)) >= 0)
        av_packet_unref(pkt);
    u->list.is_quiet = 0;
    return ret == AVERROR_EOF ? 0 : ret;
}
