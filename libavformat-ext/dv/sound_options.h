/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The options of every demuxer that takes sound out of DV frames.
 */

#ifndef AVFORMAT_EXT_DV_SOUND_OPTIONS_H
#define AVFORMAT_EXT_DV_SOUND_OPTIONS_H

#include <stddef.h>

#include "libavutil/opt.h"

enum DVSync {
    DV_SYNC_RESAMPLE,
    DV_SYNC_TIMESTAMPS,
    DV_SYNC_AUTO, ///< as timestamps, but the ffmpeg program may fit the sound to an output
};

enum DVSoundSource {
    DV_SOURCE_AUTO,
    DV_SOURCE_TRACK,
    DV_SOURCE_FRAMES,
};

#define DV_RATE_AUTO     0
#define DV_RATE_RECORDED (-1)

typedef struct DVSoundOptions {
    int source;
    int sync;
    int conceal;
    int rate;
} DVSoundOptions;

/* clang-format off */
#define DV_SOUND_CONSTANT(name, help, value, group) \
    { name, help, 0, AV_OPT_TYPE_CONST, { .i64 = (value) }, 0, 0, AV_OPT_FLAG_DECODING_PARAM, .unit = (group) }

/** Rows of an AVOption table, for a DVSoundOptions at this offset. */
#define FF_DV_SOUND_OPTIONS(base)                                                                                     \
    { "dv_audio", "where the sound of DV in a container comes from", (base) + offsetof(DVSoundOptions, source),       \
      AV_OPT_TYPE_INT, { .i64 = DV_SOURCE_AUTO }, DV_SOURCE_AUTO, DV_SOURCE_FRAMES,                                   \
      AV_OPT_FLAG_DECODING_PARAM, .unit = "source" },                                                                 \
    DV_SOUND_CONSTANT("auto", "the container's tracks, unless an option asks for the frames' sound", DV_SOURCE_AUTO,  \
                      "source"),                                                                                      \
    DV_SOUND_CONSTANT("track", "the container's tracks", DV_SOURCE_TRACK, "source"),                                  \
    DV_SOUND_CONSTANT("frames", "the frames, with every channel", DV_SOURCE_FRAMES, "source"),                        \
    { "audio_sync", "how DV's unlocked sound is kept in sync", (base) + offsetof(DVSoundOptions, sync),               \
      AV_OPT_TYPE_INT, { .i64 = DV_SYNC_AUTO }, DV_SYNC_RESAMPLE, DV_SYNC_AUTO,                                       \
      AV_OPT_FLAG_DECODING_PARAM, .unit = "sync" },                                                                   \
    DV_SOUND_CONSTANT("auto", "as timestamps, but ffmpeg resamples for MOV, AVI and MXF where that loses nothing",    \
                      DV_SYNC_AUTO, "sync"),                                                                          \
    DV_SOUND_CONSTANT("timestamps", "give the samples as recorded, and let the timestamps jump",                      \
                      DV_SYNC_TIMESTAMPS, "sync"),                                                                    \
    DV_SOUND_CONSTANT("resample", "stretch the frames that need it, for an unbroken stream", DV_SYNC_RESAMPLE, "sync"), \
    { "audio_conceal", "interpolate DV's bad samples instead of muting them",                                         \
      (base) + offsetof(DVSoundOptions, conceal), AV_OPT_TYPE_BOOL, { .i64 = 0 }, 0, 1,                               \
      .flags = AV_OPT_FLAG_DECODING_PARAM },                                                                          \
    { "audio_rate", "the sample rate of DV's audio streams: 48000, 44100 or 32000",                                   \
      (base) + offsetof(DVSoundOptions, rate), AV_OPT_TYPE_INT, { .i64 = DV_RATE_AUTO }, DV_RATE_RECORDED, 48000,     \
      AV_OPT_FLAG_DECODING_PARAM, .unit = "rate" },                                                                   \
    DV_SOUND_CONSTANT("auto", "the highest that lasts a quarter of a second", DV_RATE_AUTO, "rate"),                  \
    DV_SOUND_CONSTANT("recorded", "convert nothing: packets announce each change", DV_RATE_RECORDED, "rate")
/* clang-format on */

#endif /* AVFORMAT_EXT_DV_SOUND_OPTIONS_H */
