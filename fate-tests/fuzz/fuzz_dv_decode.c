/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The DV decoder. Its first byte can ask for the C kernels, which the sanitizers see into. */

#include "libavcodec/avcodec.h"
#include "libavutil/cpu.h"
#include "libavutil/opt.h"

#include "lib/dv_script.h"
#include "lib/target.h"

enum {
    USE_C         = 1,
    NO_AVX512     = 2,
    CONCEAL       = 4,
    TRUST_SPLICES = 8
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder_by_name("dv314"));
    AVPacket *packet        = av_packet_alloc();
    AVFrame *frame          = av_frame_alloc();
    int flags               = size ? *data : 0;
    size_t dv_size;
    uint8_t *dv = dv_from_script(data + !!size, size - !!size, 1, &dv_size);

    REQUIRE(decoder && packet && frame && av_new_packet(packet, (int)dv_size) >= 0);
    memcpy(packet->data, dv, dv_size);
    av_force_cpu_flags(-1);
    av_force_cpu_flags(flags & USE_C       ? 0
                       : flags & NO_AVX512 ? av_get_cpu_flags() & ~(AV_CPU_FLAG_AVX512 | AV_CPU_FLAG_AVX512ICL)
                                           : -1);
    decoder->error_concealment *= !(flags & TRUST_SPLICES);
    REQUIRE(av_opt_set_int(decoder->priv_data, "conceal", !!(flags & CONCEAL), 0) >= 0);
    REQUIRE(avcodec_open2(decoder, NULL, NULL) >= 0);

    /* Concealment needs a frame before. */
    for (int frames = flags & CONCEAL ? 2 : 1; frames--;) {
        avcodec_send_packet(decoder, packet);
        while (avcodec_receive_frame(decoder, frame) >= 0)
            REQUIRE(frame->width >= 720);
    }
    free(dv);
    av_frame_free(&frame);
    av_packet_free(&packet);
    avcodec_free_context(&decoder);
    return 0;
}
