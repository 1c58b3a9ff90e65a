/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * Tells a capture's flows of ancillary data from those of picture and sound. Payload types are dynamic, so only the
 * content does. Among a picture's thousands of datagrams a few pass by chance, so a flow's failures count against it.
 */

#ifndef AVFORMAT_EXT_RTP_DETECT_H
#define AVFORMAT_EXT_RTP_DETECT_H

#include "capture.h"
#include "payload.h"

#define ANC_DETECTOR_FLOWS 256

/** Zero it before use. */
typedef struct AncDetector {
    struct AncCandidate {
        UdpEndpoints endpoints;
        int payload_type;
        int64_t score;
    } candidates[ANC_DETECTOR_FLOWS]; ///< a ring
    int64_t nb_added;
} AncDetector;

/**
 * @param full_size the payload's size as it was sent
 * @return whether the flow, with this datagram, has shown itself to be ancillary data
 */
int ff_anc_detect(AncDetector *detector, const UdpEndpoints *endpoints, int payload_type, const AncDatagram *d,
                  int full_size);

#endif /* AVFORMAT_EXT_RTP_DETECT_H */
