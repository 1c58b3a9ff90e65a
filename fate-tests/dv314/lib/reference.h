/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_DVDEC_LIB_REFERENCE_H
#define FATE_TESTS_DVDEC_LIB_REFERENCE_H

#include "libavutil/frame.h"

#include "spec.h"

/**
 * A slow decoder in double precision that follows the standard's formulas.
 *
 * @return how many blocks did not end in EOB
 */
int reference_decode(AVFrame *picture, const uint8_t *frame, const Format *format);

#endif /* FATE_TESTS_DVDEC_LIB_REFERENCE_H */
