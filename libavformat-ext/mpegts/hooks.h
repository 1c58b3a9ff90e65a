/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What mpegts.c and mpegtsenc.c call.
 */

#ifndef AVFORMAT_EXT_MPEGTS_HOOKS_H
#define AVFORMAT_EXT_MPEGTS_HOOKS_H

#include "libavformat/avformat.h"

/* packed_pes.c */

/** How far a PID has got in its PES packet. Zero is between two. */
typedef struct FFAcqPesBounds {
    int seen;
    int length; ///< as the header states it
} FFAcqPesBounds;

/** The part of a transport packet's payload that the demuxer has not had yet. */
typedef struct FFAcqTsRest {
    void *filter;
    FFAcqPesBounds *bounds;
    int64_t pos;
    int is_start;
    int at, size;
    uint8_t data[184];
} FFAcqTsRest;

/** Take a payload. @param is_in_pes whether the demuxer is within a PES packet, which it is not after a seek */
void ff_acq_ts_rest_fill(FFAcqTsRest *rest, void *filter, FFAcqPesBounds *bounds, int is_in_pes, const uint8_t *data,
                         int size, int is_start, int64_t pos);

/** @return the size of the next piece, which lies in one PES packet and starts it if *is_start; 0 if there is none */
int ff_acq_ts_rest_next(FFAcqTsRest *rest, const uint8_t **piece, int *is_start);

/* write.c */

/** Write a data stream's descriptors, in 27 bytes at most. @return whether it is one of ours */
int ff_acq_ts_put_descriptors(const AVStream *st, uint8_t **q);

#endif /* AVFORMAT_EXT_MPEGTS_HOOKS_H */
