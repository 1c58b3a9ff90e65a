/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Time code in ancillary packets (SMPTE ST 12-2).
 */

#ifndef ACQ_ST12_H
#define ACQ_ST12_H

#include "anc.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ACQ_ST291_DID_ST12  0x60
#define ACQ_ST291_SDID_ST12 0x60

/** The kinds of packet that hold the picture's time code. */
enum AcqSt12Kind {
    ACQ_ST12_LTC,
    ACQ_ST12_VITC1,
    ACQ_ST12_VITC2,
};

typedef struct AcqSt12Time {
    int hours, minutes, seconds;
    int frames;     /**< above 30 frames a second, pairs of frames */
    int drop_frame; /**< 1 or 0 */
    int second;     /**< 1 in the second field or the later frame of a pair, else 0; -1 in LTC, which does not say */
    int kind;       /**< enum AcqSt12Kind */
    int reserved[5];
} AcqSt12Time;

/**
 * Decode one packet.
 *
 * @param fps the frame rate, rounded: systems of 25 and 50 have the field flag in another bit
 * @return 0; ACQ_ERR_NOT_FOUND if it is no time code of the picture; ACQ_ERR_PARITY or
 *         ACQ_ERR_CHECKSUM; ACQ_ERR_RANGE if the digits are no time
 */
int acq_st12_read(const AcqSt291Packet *packet, int fps, AcqSt12Time *time);

/**
 * Find a frame's time code: its first intact VITC, or else its first intact LTC.
 *
 * @return 0 or ACQ_ERR_NOT_FOUND
 */
int acq_anc_read_st12(enum AcqFraming framing, const uint8_t *data, size_t size, int fps, AcqSt12Time *time);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_ST12_H */
