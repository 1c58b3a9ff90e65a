/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Usage: filter CODEC FILTERS <frames >frames
 * Runs bitstream filters on frames, each of which follows its size in four big-endian bytes.
 */

#include <stdio.h>

#include "libavcodec/avcodec.h"
#include "libavcodec/bsf.h"
#include "libavutil/intreadwrite.h"

static int read_frame(AVPacket *pkt)
{
    uint8_t size[4];
    int ret;

    if (fread(size, sizeof(size), 1, stdin) != 1)
        return AVERROR_EOF;
    if ((ret = av_new_packet(pkt, (int)AV_RB32(size))) < 0)
        return ret;
    return fread(pkt->data, 1, pkt->size, stdin) == (size_t)pkt->size ? 0 : AVERROR(EIO);
}

static int write_frame(const AVPacket *pkt)
{
    uint8_t size[4];

    AV_WB32(size, pkt->size);
    if (fwrite(size, sizeof(size), 1, stdout) != 1 || fwrite(pkt->data, 1, pkt->size, stdout) != (size_t)pkt->size)
        return AVERROR(EIO);
    return 0;
}

static int run(AVBSFContext *bsf, AVPacket *pkt)
{
    int ret = av_bsf_init(bsf);

    while (ret >= 0 && (ret = read_frame(pkt)) >= 0 && (ret = av_bsf_send_packet(bsf, pkt)) >= 0 &&
           (ret = av_bsf_receive_packet(bsf, pkt)) >= 0) {
        ret = write_frame(pkt);
        av_packet_unref(pkt);
    }
    return ret == AVERROR_EOF ? 0 : ret;
}

int main(int argc, char **argv)
{
    const AVCodecDescriptor *codec = argc == 3 ? avcodec_descriptor_get_by_name(argv[1]) : NULL;
    AVPacket *pkt                  = av_packet_alloc();
    AVBSFContext *bsf              = NULL;
    int ret                        = codec && pkt ? av_bsf_list_parse_str(argv[2], &bsf) : AVERROR(EINVAL);

    if (ret >= 0) {
        bsf->par_in->codec_type = codec->type;
        bsf->par_in->codec_id   = codec->id;
        ret                     = run(bsf, pkt);
    }
    av_bsf_free(&bsf);
    av_packet_free(&pkt);
    return ret < 0;
}
