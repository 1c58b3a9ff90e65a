/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * A sample of Sony's rtmd track in MP4: a header with a time code, the RDD 18 sets, then bare items that
 * belong to no set.
 */

#ifndef ACQ_RTMD_H
#define ACQ_RTMD_H

#include <stddef.h>
#include <stdint.h>

#include "error.h"

#ifdef __cplusplus
extern "C" {
#endif

/** The size of the header that cameras and acq_rtmd_build() write. */
#define ACQ_RTMD_HEADER_SIZE 28
/** What acq_rtmd_build() adds to the sets: the header and the end mark. */
#define ACQ_RTMD_OVERHEAD 32

/** The three parts of a sample, which follow each other and fill it. */
typedef struct AcqRtmd {
    size_t header_size;
    const uint8_t *sets; /**< a frame as acq/rdd18.h reads it; broken sets are included */
    size_t sets_size;
    const uint8_t *outside; /**< items for acq_klv_next_item(), the end mark FFFFh and padding */
    size_t outside_size;
    int outside_items; /**< how many items come before the end mark or the padding */
    uint64_t reserved[4];
} AcqRtmd;

/** Zero it before filling it in. */
typedef struct AcqRtmdTimecode {
    int hours, minutes, seconds;
    int frames; /**< at the full rate: 0 to 59 at 59.94 Hz */
    int rate;   /**< nominal frames a second, 24 for 23.976; 0 if not given. The field's meaning is a reading. */
    /**
     * Drop-frame counting. Cameras state it in the clip's XML instead, so 0 proves nothing: this is byte 16, or
     * the flag of the ST 12 time code that some editors put in bytes 20 to 23.
     */
    int drop;
    int reserved[4];
} AcqRtmdTimecode;

/** @return whether data starts with the constant bytes of a camera's sample header */
int acq_rtmd_is_sample(const uint8_t *data, size_t size);

/** Split a sample into its parts. @return 0, or ACQ_ERR_TRUNCATED or ACQ_ERR_INVALID for a bad header */
int acq_rtmd_split(const uint8_t *sample, size_t size, AcqRtmd *parts);

/** Read a sample's time code. @return 0, ACQ_ERR_TRUNCATED, ACQ_ERR_NOT_FOUND or ACQ_ERR_RANGE */
int acq_rtmd_timecode(const uint8_t *sample, size_t size, AcqRtmdTimecode *timecode);

/**
 * Build a sample. Zeros may be appended to it, to give a track's samples one size.
 * @param sets may be empty, and must not overlap out
 * @return sets_size + ACQ_RTMD_OVERHEAD, ACQ_ERR_NO_SPACE, ACQ_ERR_TOO_LARGE, or ACQ_ERR_RANGE for the time code
 */
int acq_rtmd_build(uint8_t *out, size_t capacity, const uint8_t *sets, size_t sets_size,
                   const AcqRtmdTimecode *timecode);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_RTMD_H */
