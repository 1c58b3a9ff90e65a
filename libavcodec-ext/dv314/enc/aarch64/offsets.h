/* SPDX-License-Identifier: LGPL-2.1-or-later */

/**
 * @file
 * The layouts of dsp.h and enctables.h, for assembly. dsp_init.c checks them.
 */

#ifndef AVCODEC_EXT_DV314_ENC_AARCH64_OFFSETS_H
#define AVCODEC_EXT_DV314_ENC_AARCH64_OFFSETS_H

#define LANES       64
#define ROW         128 ///< bytes from one position's words to the next
#define NB_PATTERNS 13
#define EOB_BITS    4
#define STRING_SIZE 144

#define SPECTRUM_IS_248        8192
#define SPECTRUM_NEEDS_CLASS_3 8320
#define SPECTRUM_ACTIVITY      8448
#define SPECTRUM_SIZE          8576

#define AREA_BITS        256
#define AREA_FIRST_GROUP 384
#define AREA_LEADING     448
#define AREA_TRAILING    512

#define SURVEY_BITS          3328
#define SURVEY_NEEDS_CLASS_3 4992
#define SURVEY_ACTIVITY      5120
#define SURVEY_SIZE          5248

#define STRINGS_DATA 128

#define WEIGHTS_INVERSE 8
#define WEIGHTS_SIZE    24

#define MODE_FORWARD      0
#define MODE_INVERSE      4
#define MODE_HALF_ENERGY  8
#define MODE_WEIGHTS_SIZE 16

#define BASIS_MIRRORS 128
#define BASIS_SIZE    144

#define TABLES_STEP        0
#define TABLES_ROUNDING    128
#define TABLES_AREA_ENERGY 192
#define TABLES_AMP_GROUP   256
#define TABLES_GROUP_BITS  320
#define TABLES_RUN_START   336
#define TABLES_RUN_GROUPS  352
#define TABLES_LOWER_SAVES 368
#define TABLES_RUN_BITS    384
#define TABLES_RUN_COST    512
#define TABLES_GROUP_COST  768
#define TABLES_JOINT_AMPS  784
#define TABLES_JOINT_START 800
#define TABLES_FAMILY_BITS 816
#define TABLES_SHORT_CODE  832
#define TABLES_FAMILY_BASE 1024
#define TABLES_ZEROS_BITS  1040
#define TABLES_ZEROS_BASE  1056
#define TABLES_CLASS_3     1072
#define TABLES_CLASS_FOR   1088
#define TABLES_WEIGHTS     1504
#define TABLES_BASIS       3040

#define TABLES_MODE_WEIGHTS  12256
#define TABLES_AMP_SHORTFALL 13280
#define TABLES_ROW_START     13312
#define TABLES_ROW_AMPS      13328
#define TABLES_ROW_BITS      13344

#endif /* AVCODEC_EXT_DV314_ENC_AARCH64_OFFSETS_H */
