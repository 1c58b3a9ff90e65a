/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For demuxers of files that are a run of frames with no header and no timestamps. */

#ifndef AVFORMAT_EXT_COMMON_UNTIMED_H
#define AVFORMAT_EXT_COMMON_UNTIMED_H

#include "acq/anc.h"
#include "libavformat/avformat.h"
#include "libavutil/opt.h"

#include "list.h"

/** The start of the demuxer's private data. */
typedef struct FFUntimed {
    const AVClass *class;
    char *framerate;
    int64_t frame;
    AcqList list;
    uint8_t ahead[ACQ_ANC_MAX_PACKET_SIZE]; ///< read, and not yet in a frame
    int ahead_size;
} FFUntimed;

/* clang-format off */
#define FF_UNTIMED_RATE_OPTION \
    { "framerate", "frames a second (default: the video's, or else 25)", offsetof(FFUntimed, framerate), \
      AV_OPT_TYPE_STRING, .flags = AV_OPT_FLAG_DECODING_PARAM }
/* clang-format on */

int ff_untimed_add_stream(AVFormatContext *s, enum AVCodecID codec_id);

/** Have size bytes ahead, or all that there are. */
int ff_untimed_read_ahead(AVFormatContext *s, int size);
void ff_untimed_step_over(AVFormatContext *s, int size);

/** @return the position of the first byte ahead */
int64_t ff_untimed_tell(AVFormatContext *s);

/** Make pkt the next frame, with these bytes. */
int ff_untimed_make_packet(AVFormatContext *s, AVPacket *pkt, const uint8_t *data, int size, int64_t pos);

/**
 * Seek by reading, since only that finds where frames start.
 * @param restart forgets all that has been read
 */
int ff_untimed_seek(AVFormatContext *s, int64_t frame, void (*restart)(AVFormatContext *s));

#endif /* AVFORMAT_EXT_COMMON_UNTIMED_H */
