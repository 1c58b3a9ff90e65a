/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The muxer's audio streams, as queues of stereo samples. A stream may hold several pairs, or half of one.
 */

#ifndef AVFORMAT_EXT_DV_MUX_INPUT_H
#define AVFORMAT_EXT_DV_MUX_INPUT_H

#include "libavformat/avformat.h"
#include "libavutil/fifo.h"

#define DV_SAMPLE_SIZE (2 * sizeof(int16_t))

typedef struct DVPairSource {
    const AVStream *streams[2]; ///< of the left and right channel
    int first_channel;
    AVFifo *queue; ///< of both channels, in native byte order

    int has_begun[2];
    int64_t first_pts, first_pos; ///< of the first packet; the time is in samples
    int first_size, first_samples;

    /* Of two mono streams: the samples of the one that is ahead. */
    AVFifo *unpaired;
    int ahead;
    int64_t received[2], paired;
} DVPairSource;

/** Set up the queues, once the streams are filled in. */
int ff_dv_source_init(DVPairSource *source);
void ff_dv_source_uninit(DVPairSource *source);

/** Queue what a packet of any stream has for the pair. */
int ff_dv_source_put(DVPairSource *source, void *log, const AVPacket *pkt);

/** Queue the samples that still wait for those of the other mono stream, beside silence. */
int ff_dv_source_flush(DVPairSource *source);

#endif /* AVFORMAT_EXT_DV_MUX_INPUT_H */
