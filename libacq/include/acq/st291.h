/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * One SMPTE ST 291 ancillary data packet, and where in the raster it lies.
 * acq/anc.h reads and writes a frame's packets.
 */

#ifndef ACQ_ST291_H
#define ACQ_ST291_H

#include <stddef.h>
#include <stdint.h>

#include "error.h"

#ifdef __cplusplus
extern "C" {
#endif

#define ACQ_ST291_MAX_DATA 255 /**< user data words in a packet */

#define ACQ_ST291_DID_RDD18  0x43
#define ACQ_ST291_SDID_RDD18 0x05
#define ACQ_ST291_DID_ST315  0xF0

/** A line or an offset that the framing did not state, or that the writer is to choose. */
#define ACQ_ST291_UNPLACED (-1)

/** Indices into AcqSt291Packet.words. The checksum follows the user data. */
enum AcqSt291Word {
    ACQ_ST291_DID,
    ACQ_ST291_SDID, /**< the block number, if bit 7 of the DID is set */
    ACQ_ST291_DC,
    ACQ_ST291_DATA,
};

enum AcqField {
    ACQ_FIELD_FRAME, /**< the whole frame, or not stated */
    ACQ_FIELD_FIRST,
    ACQ_FIELD_SECOND,
    ACQ_FIELD_PROGRESSIVE,
};

enum AcqChannel {
    ACQ_CHANNEL_LUMA,
    ACQ_CHANNEL_CHROMA,
    ACQ_CHANNEL_BOTH, /**< the interleaved samples of standard definition */
};

typedef struct AcqSt291Packet {
    int line;    /**< or ACQ_ST291_UNPLACED; then field and channel are not stated either */
    int offset;  /**< horizontal, in words, or ACQ_ST291_UNPLACED */
    int field;   /**< enum AcqField */
    int channel; /**< enum AcqChannel */
    int hanc;    /**< 1 in horizontal blanking, 0 in vertical */
    int stream;  /**< RFC 8331's stream number, or -1 */
    int reserved[4];
    uint16_t words[ACQ_ST291_DATA + ACQ_ST291_MAX_DATA + 1]; /**< 10 bits each, from the DID to the checksum */
} AcqSt291Packet;

/** @return the byte with even parity in bit 8 and its inverse in bit 9 */
uint16_t acq_st291_word(uint8_t byte);

/**
 * Make an unplaced packet of 8-bit data, with parity and checksum.
 *
 * @return 0, or ACQ_ERR_TOO_LARGE above ACQ_ST291_MAX_DATA bytes
 */
int acq_st291_build(AcqSt291Packet *packet, uint8_t did, uint8_t sdid, const uint8_t *data, size_t size);

/** @return the checksum word that the packet's other words call for */
uint16_t acq_st291_checksum(const AcqSt291Packet *packet);

/**
 * Check the checksum and the parity of the first three words. The user words'
 * parity is checked in RDD 18 and ST 315 packets only: others may use all ten bits.
 *
 * @return 0, ACQ_ERR_PARITY or ACQ_ERR_CHECKSUM
 */
int acq_st291_check(const AcqSt291Packet *packet);

/** Copy out the low 8 bits of each user word. @return their number */
int acq_st291_data(const AcqSt291Packet *packet, uint8_t data[ACQ_ST291_MAX_DATA]);

/** @return 1 if the packet has RDD 18's DID and SDID, else 0 */
int acq_st291_is_rdd18(const AcqSt291Packet *packet);

/** @return 1 if the packet has ST 315's DID and label, else 0 */
int acq_st291_is_st315(const AcqSt291Packet *packet);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_ST291_H */
