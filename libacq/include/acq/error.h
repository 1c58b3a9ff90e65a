/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The negative values that libacq's functions return on failure.
 */

#ifndef ACQ_ERROR_H
#define ACQ_ERROR_H

#ifdef __cplusplus
extern "C" {
#endif

/** Later versions may add codes, so treat any negative value as a failure. */
enum AcqError {
    ACQ_ERR_TRUNCATED = -1,  /**< the data ends early, or a length overruns it */
    ACQ_ERR_INVALID   = -2,  /**< the data breaks its format's rules */
    ACQ_ERR_NO_SPACE  = -3,  /**< the output buffer is too small */
    ACQ_ERR_TOO_LARGE = -4,  /**< more data than the format can hold */
    ACQ_ERR_RANGE     = -5,  /**< a value is outside its item's range */
    ACQ_ERR_SYNTAX    = -6,  /**< text is not a value of the item's type */
    ACQ_ERR_NOT_FOUND = -7,  /**< no such item, name or packet */
    ACQ_ERR_PARITY    = -8,  /**< an ancillary word has wrong parity */
    ACQ_ERR_CHECKSUM  = -9,  /**< a packet has a wrong checksum */
    ACQ_ERR_SEQUENCE  = -10, /**< a packet is missing, repeated or out of order */
};

/** @return a static lower-case phrase for an AcqError, never NULL */
const char *acq_strerror(int error);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_ERROR_H */
