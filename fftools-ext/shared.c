/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The parts of the libraries that the program needs too, and that a shared library does not export.
 */

// NOLINTBEGIN(bugprone-suspicious-include)
#include "libavcodec/ext/acq/edits_tags.c"
#include "libavformat/ext/common/part.c"
#include "libavformat/ext/common/picture_order.c"
// NOLINTEND(bugprone-suspicious-include)
