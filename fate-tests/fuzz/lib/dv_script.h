/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_FUZZ_LIB_DV_SCRIPT_H
#define FATE_TESTS_FUZZ_LIB_DV_SCRIPT_H

#include <stddef.h>
#include <stdint.h>

/**
 * Makes DV from a short script, since whole frames are too large to mutate well.
 *
 * The first `frames` bytes choose the formats of good frames. Then come edits: an
 * operation (1 byte), an offset (3, big-endian), a length (1) and that many bytes.
 *
 * @return exactly *size bytes, for free()
 */
uint8_t *dv_from_script(const uint8_t *script, size_t script_size, size_t frames, size_t *size);

#endif /* FATE_TESTS_FUZZ_LIB_DV_SCRIPT_H */
