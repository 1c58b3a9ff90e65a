/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the patches to the ffmpeg program call. ffmpeg.h includes it; docs/architecture.md explains the whole.
 */

#ifndef FFTOOLS_EXT_HOOKS_H
#define FFTOOLS_EXT_HOOKS_H

struct Muxer;

/** ffmpeg_mux.c's own function that hands a packet to the muxer. */
typedef int AcqWriteFunc(struct Muxer *mux, OutputStream *ost, AVPacket *pkt);

/* Setting up, in this order */

/** In place of avformat_open_input(). @param duration of -t or -to */
int acq_open_input(InputFile *file, const OptionsContext *o, int64_t duration, AVFormatContext **s, const char *url,
                   const AVInputFormat *format);

/**
 * For each stream of an input, before its bitstream filters are made.
 *
 * @param filters is replaced, if the stream needs more; the new text lasts
 */
int acq_add_input_stream(InputStream *ist, const OptionsContext *o, const char **filters);

/** @return how many packets may wait for a muxer: the user's number if there is one, or 0 for FFmpeg's choice */
int acq_queue_size(const AVOutputFormat *format, int requested);

/** When all inputs are open, and so the frame rate is known. A fault must be found before an output is created. */
int acq_check_tables(void);

/** @return whether an output gets a copy of a stream without -map: metadata, or the DV frames for a table */
int acq_maps_stream(const struct Muxer *mux, const OptionsContext *o, const InputStream *ist);

/** @return whether a mapped stream's packets come with the pictures or from acq_start(), and not from the scheduler */
int acq_takes_stream(const struct Muxer *mux, const InputStream *ist);

/** @return whether a stream is copied, whatever -c says for it or lacks */
int acq_is_copied(const OptionsContext *o, const OutputStream *ost, const char *codec_name);

void acq_explain_no_streams(struct Muxer *mux);

/** Between copying the inputs' tags to an output and adding the user's. */
int acq_drop_tags(struct Muxer *mux);

/** When an output has its streams and tags. */
int acq_add_output(struct Muxer *mux, const OptionsContext *o);

/** When all filter graphs have their inputs. */
int acq_start(void);

/** When all threads have ended. */
void acq_uninit(void);

/* In a demuxer's thread */

/** In place of av_read_frame(). */
int acq_read_input(InputFile *file, AVPacket *pkt);

/** @return whether an error of that must not pass for the end of the file */
int acq_error_is_fatal(const InputFile *file, int error);

/** @return whether a video is copied only for outputs without pictures, which apply -t themselves */
int acq_only_leads(const InputStream *ist);

/* In an encoder's thread */

int acq_picture_to_encoder(OutputStream *ost, AVFrame *frame, const FrameData *fd);
int acq_picture_from_encoder(OutputStream *ost, const AVPacket *pkt, FrameData *fd);

/* In a muxer's thread */

/** @return 1 if the header has to wait for the first picture, 0 if not, or an error */
int acq_before_header(struct Muxer *mux);

/**
 * For each packet from the scheduler, and with NULL at a stream's end.
 *
 * @return 1 if the stream is not ours; else 0, AVERROR_EOF if there is no use for more, or an error
 */
int acq_receive(struct Muxer *mux, OutputStream *ost, AVPacket *pkt, AcqWriteFunc *write);

/** @return whether a stream is metadata or its time code track, which must have no say in -shortest */
int acq_is_beside_pictures(const OutputStream *ost);

/** @return the stream at a place in the muxer's sync queue, which has none of those */
OutputStream *acq_synchronised_stream(const OutputFile *of, int place);

/** For each packet of another stream that is to be written, and with NULL at its end. write() may be called later. */
int acq_write(struct Muxer *mux, OutputStream *ost, AVPacket *pkt, AcqWriteFunc *write);

/** When the thread ends. */
int acq_finish(struct Muxer *mux, AcqWriteFunc *write);

/** @return whether an output has rows even if it got no packet */
int acq_is_clip_list(const OutputFile *of);

#endif /* FFTOOLS_EXT_HOOKS_H */
