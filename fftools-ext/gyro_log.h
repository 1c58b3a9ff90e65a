/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FFTOOLS_EXT_GYRO_LOG_H
#define FFTOOLS_EXT_GYRO_LOG_H

#include "fftools/ffmpeg.h"

/** For each output: put a gcsv on the clock that its video gets, and warn where that cannot be done. */
int acq_prepare_gyro_logs(OutputFile *of, AVFormatContext *oc);

#endif /* FFTOOLS_EXT_GYRO_LOG_H */
