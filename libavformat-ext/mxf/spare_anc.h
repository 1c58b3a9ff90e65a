/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * An ANC track whose RDD 18 has moved to the system items may have nothing left, but captions can start at any frame.
 * So the track is written, and if it is still empty at the end, it is taken out of the file again: its elements become
 * fill items, and the closed header is written without it.
 */

#ifndef AVFORMAT_EXT_MXF_SPARE_ANC_H
#define AVFORMAT_EXT_MXF_SPARE_ANC_H

#include "libavformat/avformat.h"

typedef struct AcqSpareAnc {
    struct AVFifo *elements; ///< their positions, while all are empty; else NULL
    int64_t metadata_end;    ///< in the open header
    AVFormatContext *removed_from;
} AcqSpareAnc;

#define ACQ_EMPTY_ANC_SIZE 2

/** Before the first element: the track may go. */
int ff_acq_spare_anc_init(AcqSpareAnc *spare);

/** Before an element of the track is written. */
int ff_acq_spare_anc_note(AcqSpareAnc *spare, AVIOContext *pb, const AVPacket *pkt);

/** Before the closed header is written. @return whether the track, which is the last of s, is gone */
int ff_acq_spare_anc_remove(AcqSpareAnc *spare, AVFormatContext *s);

/** After the header metadata, which must end in the same place each time. */
void ff_acq_spare_anc_end_metadata(AcqSpareAnc *spare, AVIOContext *pb);

void ff_acq_spare_anc_uninit(AcqSpareAnc *spare);

#endif /* AVFORMAT_EXT_MXF_SPARE_ANC_H */
