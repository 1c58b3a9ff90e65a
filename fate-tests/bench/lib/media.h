/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Files and codecs for the benchmarks. Any failure ends the program with a message. */

#ifndef FATE_TESTS_BENCH_LIB_MEDIA_H
#define FATE_TESTS_BENCH_LIB_MEDIA_H

#include "libavcodec/avcodec.h"

#define MAX_CLIP_FRAMES 32
#define NB_PRESETS      3

extern const char *const preset_options[NB_PRESETS];

typedef struct Clip {
    AVPacket *packets[MAX_CLIP_FRAMES];
    int count;
} Clip;

void must_succeed(int status, const char *what);
void *must_exist(void *pointer, const char *what);

/** The folder of real files, or NULL. */
const char *samples_folder(void);

/** Appends the video packets of a file under samples_folder(), as many as fit. */
void clip_read(Clip *clip, const char *name);
void clip_free(Clip *clip);

/**
 * @param options   as in "threads=2:preset=fast"; there is one thread unless they say otherwise
 * @param cpu_flags the instruction sets that the codec may use, or -1 for all
 */
AVCodecContext *open_decoder(const char *name, const char *options, int cpu_flags);
AVCodecContext *open_encoder(const char *name, const char *options, int cpu_flags, const AVFrame *model);

/** This machine's flags without AVX-512. */
int cpu_flags_up_to_avx2(void);

/** Those of an x86 machine's flags that a processor with SSE4.1 and nothing later has. All of another machine's. */
int cpu_flags_up_to_sse4(void);

/** Appends the frames' packets, and drains and closes the encoder. */
void clip_encode(Clip *clip, AVCodecContext **encoder, AVFrame *const *frames, int count);

/** Decodes one packet with a decoder that has no delay. */
AVFrame *decode_one(AVCodecContext *decoder, const AVPacket *packet);

/** Encodes with an encoder that has no delay, and decodes with stock dvvideo. */
AVFrame *encode_and_decode(AVCodecContext *encoder, const AVFrame *frame);

#endif /* FATE_TESTS_BENCH_LIB_MEDIA_H */
