/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef AVCODEC_EXT_ACQ_CLIP_XML_H
#define AVCODEC_EXT_ACQ_CLIP_XML_H

/**
 * Clean the XML that describes a Sony clip, in place.
 *
 * @param xml   size bytes and a NUL
 * @param strip a sum of AcqRdd18Strip
 * @return the new size; 0 if nothing can be kept
 */
int ff_acq_strip_clip_xml(char *xml, int size, unsigned strip);

#endif /* AVCODEC_EXT_ACQ_CLIP_XML_H */
