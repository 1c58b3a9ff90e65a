/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What we keep for each input, and what the other files ask about it.
 */

#ifndef FFTOOLS_EXT_INPUTS_H
#define FFTOOLS_EXT_INPUTS_H

#include "fftools/ffmpeg.h"
#include "libavutil/thread.h"

#include "libavcodec/ext/compat.h"
#include "libavformat/ext/common/packets.h"
#include "libavformat/ext/read/records.h"

typedef struct AcqInputStream {
    InputStream *ist;
    double scale;  ///< of -itsscale
    char *filters; ///< all of its bitstream filters, or NULL

    /* A data stream */
    AVBSFContext *bsf; ///< those filters again, for the packets that go with pictures

    /* A video; or a data stream whose file has none */
    AcqClipInfo info;              ///< st is NULL until acq_describe()
    AVRational average_rate;       ///< the demuxer's estimate, which a copy has too
    int leads, is_copied;          ///< for some output
    struct AcqHistory **histories; ///< of the outputs that must see all of its records
    int nb_histories;
} AcqInputStream;

/** One who reads an input that describes another's video. */
typedef struct AcqConsumer {
    struct AcqInput *input;
    const AcqInputStream *video; ///< the one described; NULL for the input's own thread
    const AVStream *clock;       ///< see AcqClipInfo.st
    struct AVFifo *queue;        ///< of AVPacket *
    int status;
} AcqConsumer;

typedef struct AcqInput {
    InputFile *file;
    enum AcqMatch match;
    int64_t duration;
    int accurate_seek, loops, is_stripped;
    AcqInputStream **streams;
    int nb_streams;

    /* If it describes other inputs' videos; see read.c */
    enum AVCodecID *codec_ids; ///< see AcqSeparateFile
    AcqConsumer **consumers;
    int nb_consumers;
    AVMutex lock;
    atomic_int has_failed;
} AcqInput;

/* inputs.c */

AcqInput *acq_input(const InputFile *file);

static inline AcqInputStream *acq_stream(const InputStream *ist)
{
    return acq_input(ist->file)->streams[ist->index];
}

static inline int acq_is_tape(const InputStream *ist)
{
    return ist && ist->par->codec_id == AV_CODEC_ID_DVVIDEO;
}

/** @return whether a stream is of one of our data codecs */
static inline int acq_is_data(const InputStream *ist)
{
    return ist && ff_acq_codec_kinds(ist->par->codec_id);
}

/** @return the FFAcqKinds that a stream is known to hold */
int acq_kinds(const InputStream *ist);

/** @return whether a file has a stream of our codecs that the user has not turned off */
int acq_has_data(const InputFile *file);

/** @return the video that a stream is or belongs to, or else the stream itself, with its info; NULL without memory */
AcqInputStream *acq_describe(const InputStream *ist);

/** Run a packet through a filter, if there is one, and append what comes out. @param pkt NULL at the end */
int acq_filter_packet(AVBSFContext *bsf, AVPacket *pkt, AcqPackets *out);

int acq_new_input_stream(InputStream *ist, const OptionsContext *o);
void acq_free_inputs(void);

/* read.c */

/** Have a file read for a video of another, and tell file how. The input's own thread comes last, with both NULL. */
int acq_add_consumer(AcqInput *input, const AcqInputStream *video, AcqSeparateFile *file);

#endif /* FFTOOLS_EXT_INPUTS_H */
