/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * libacq's version. The major number is the soname's.
 */

#ifndef ACQ_VERSION_H
#define ACQ_VERSION_H

#define ACQ_VERSION_MAJOR 1
#define ACQ_VERSION_MINOR 1
#define ACQ_VERSION_MICRO 0

#define ACQ_VERSION (ACQ_VERSION_MAJOR << 16 | ACQ_VERSION_MINOR << 8 | ACQ_VERSION_MICRO)

#ifdef __cplusplus
extern "C" {
#endif

/** @return the ACQ_VERSION that the library was built with */
unsigned acq_version(void);

#ifdef __cplusplus
}
#endif

#endif /* ACQ_VERSION_H */
