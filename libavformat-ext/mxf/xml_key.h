/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVFORMAT_EXT_MXF_XML_KEY_H
#define AVFORMAT_EXT_MXF_XML_KEY_H

#include <stdint.h>

/** XML Document Text. Sony stores the clip's XML under it, as a KLV packet of its own among the header metadata. */
static const uint8_t ff_acq_mxf_xml_key[16] = { 0x06, 0x0e, 0x2b, 0x34, 0x01, 0x01, 0x01, 0x05,
                                                0x03, 0x01, 0x02, 0x20, 0x01, 0x00, 0x00, 0x00 };

#endif /* AVFORMAT_EXT_MXF_XML_KEY_H */
