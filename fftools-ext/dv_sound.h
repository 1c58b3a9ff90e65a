/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The dv_fit_sound filter for an input stream that may be the sound of DV frames.
 */

#ifndef FFTOOLS_EXT_DV_SOUND_H
#define FFTOOLS_EXT_DV_SOUND_H

#include "fftools/ffmpeg.h"

/** @param fitter receives a filter that has yet to be initialized, or NULL if the stream is to stay as it is */
int acq_dv_make_fitter(AVBSFContext **fitter, const InputStream *ist, const AcqDVNeeds *needs);

#endif /* FFTOOLS_EXT_DV_SOUND_H */
