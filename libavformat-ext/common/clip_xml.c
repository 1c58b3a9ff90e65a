/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A shared libavformat cannot call libavcodec's internal functions, so it has its own copy. */

// NOLINTBEGIN(bugprone-suspicious-include)
#include "libavcodec/ext/acq/clip_xml.c"
#include "libavcodec/ext/acq/clip_xml_write.c"
#include "libavcodec/ext/acq/edits_tags.c"
#include "libavcodec/ext/acq/xml_scan.c"
// NOLINTEND(bugprone-suspicious-include)
