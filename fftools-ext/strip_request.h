/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * What the acq_metadata filters of a command line are asked to strip and remove.
 */

#ifndef FFTOOLS_EXT_STRIP_REQUEST_H
#define FFTOOLS_EXT_STRIP_REQUEST_H

#include "fftools/ffmpeg.h"

#include "libavcodec/ext/acq/edits.h"

/** Zero it before use. */
typedef struct AcqRequest {
    AcqEdits edits; ///< only strip and removed are used
    int names_filter;
    int sets_values;
} AcqRequest;

/** Add what a list of bitstream filters asks for. */
int acq_request_add_filters(AcqRequest *request, const char *filters);

/** Add what any -bsf of a file asks for, whichever streams it names, or if none. */
int acq_request_add_options(AcqRequest *request, const OptionsContext *o);

/**
 * Add what the outputs of the tee muxer ask for.
 *
 * @return whether each such filter names all data streams, or an error
 */
int acq_request_add_tee(AcqRequest *request, const char *url);

/** @return whether a request erases all that another does */
int acq_request_covers(const AcqRequest *request, const AcqRequest *other);

/** Append a filter that erases what is asked for, as -bsf takes it. */
void acq_request_print(const AcqRequest *request, AVBPrint *out);

void acq_request_free(AcqRequest *request);

#endif /* FFTOOLS_EXT_STRIP_REQUEST_H */
