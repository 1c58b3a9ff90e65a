/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What differs between the internals of FFmpeg 7.1 and 9.0. It has macros only, so that every layer can include it. */

#ifndef AVCODEC_EXT_COMPAT_H
#define AVCODEC_EXT_COMPAT_H

#include "libavcodec/version_major.h"

#if LIBAVCODEC_VERSION_MAJOR >= 63

/* A muxer's private state, such as initialized; and the header for that, PacketList and ff_is_intra_only(). */
#define ACQ_MUXER_STATE(s)    ff_fc_internal(s)
#define ACQ_FORMAT_INTERNAL_H "libavformat/avformat_internal.h"

#define avpriv_packet_list_put  ff_packet_list_put
#define avpriv_packet_list_get  ff_packet_list_get
#define avpriv_packet_list_free ff_packet_list_free

/* The runs of samples that share a composition offset, in a MOVStreamContext. */
#define ACQ_MOV_RUN_COUNT(sc)     ((sc)->ctts_count && (sc)->tts_data ? (sc)->tts_count : 0)
#define ACQ_MOV_RUN_LENGTH(sc, n) ((sc)->tts_data[n].count)
#define ACQ_MOV_RUN_OFFSET(sc, n) ((sc)->tts_data[n].offset)

/* The NTP time in an RTPDemuxContext's last sender report. */
#define ACQ_RTP_REPORT_TIME(rtp) ((rtp)->last_sr.ntp_timestamp)

/* Of an OutputStream. The parameters are those before any bitstream filter; the others need ost->enc. */
#define ACQ_OST_ENCODER(ost)        ((ost)->enc->enc_ctx)
#define ACQ_OST_PARAMETERS(ost)     (((const MuxStream *)(ost))->par_in)
#define ACQ_OST_FRAMES_ENCODED(ost) ((ost)->enc->frames_encoded)

/* Have an InputStream read for copying. Sets the SchedulerNode src, and gives a negative value for an error. */
#define ACQ_IST_COPY(ist, ost, src) ist_use(ist, 0, NULL, &(src))

#else

#define ACQ_MUXER_STATE(s)    ffformatcontext(s)
#define ACQ_FORMAT_INTERNAL_H "libavformat/internal.h"

#define ACQ_MOV_RUN_COUNT(sc)     ((sc)->ctts_data ? (sc)->ctts_count : 0)
#define ACQ_MOV_RUN_LENGTH(sc, n) ((sc)->ctts_data[n].count)
#define ACQ_MOV_RUN_OFFSET(sc, n) ((sc)->ctts_data[n].duration)

#define ACQ_RTP_REPORT_TIME(rtp) ((rtp)->last_rtcp_ntp_time)

#define ACQ_OST_ENCODER(ost)        ((ost)->enc_ctx)
#define ACQ_OST_PARAMETERS(ost)     ((ost)->par_in)
#define ACQ_OST_FRAMES_ENCODED(ost) ((ost)->frames_encoded)

#define ACQ_IST_COPY(ist, ost, src) \
    ((int)((src) = SCH_DSTREAM((ist)->file->index, ist_output_add(ist, ost))).idx_stream)

#define CODEC_PIXFMTS_ARRAY(formats) .p.pix_fmts = (formats)

#endif

#endif /* AVCODEC_EXT_COMPAT_H */
