/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* For a shared libavformat, as in ../dif.c. */
#include "libavcodec/ext/dv314/tables.c" // NOLINT(bugprone-suspicious-include)
