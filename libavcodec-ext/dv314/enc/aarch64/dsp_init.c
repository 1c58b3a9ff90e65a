/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <assert.h>
#include <stddef.h>

#include "config.h"

#include "libavutil/aarch64/cpu.h"
#include "libavutil/attributes.h"
#include "libavutil/cpu.h"

#include "../enctables.h"
#include "../kernels.h"
#include "offsets.h"

#define SAME(number, value) static_assert((number) == (value), #number " is out of date")

SAME(LANES, DV314_LANES);
SAME(NB_PATTERNS, DV314_NB_PATTERNS);
SAME(STRING_SIZE, DV314_STRING_SIZE);
SAME(WEIGHTS_SIZE, sizeof(ff_dv314enc_tables.weights[0]));
SAME(BASIS_MIRRORS, offsetof(DV314Basis, mirror_x));
SAME(BASIS_SIZE, sizeof(DV314Basis));
SAME(SPECTRUM_IS_248, offsetof(DV314Spectrum, is_248));
SAME(SPECTRUM_NEEDS_CLASS_3, offsetof(DV314Spectrum, needs_class_3));
SAME(SPECTRUM_ACTIVITY, offsetof(DV314Spectrum, activity));
SAME(SPECTRUM_SIZE, sizeof(DV314Spectrum));
SAME(AREA_BITS, offsetof(DV314AreaCost, bits));
SAME(AREA_FIRST_GROUP, offsetof(DV314AreaCost, first_group));
SAME(AREA_LEADING, offsetof(DV314AreaCost, leading));
SAME(AREA_TRAILING, offsetof(DV314AreaCost, trailing));
SAME(SURVEY_BITS, offsetof(DV314Survey, bits));
SAME(SURVEY_NEEDS_CLASS_3, offsetof(DV314Survey, needs_class_3));
SAME(SURVEY_ACTIVITY, offsetof(DV314Survey, activity));
SAME(SURVEY_SIZE, sizeof(DV314Survey));
SAME(STRINGS_DATA, offsetof(DV314Strings, data));
SAME(TABLES_STEP, offsetof(DV314EncTables, step));
SAME(TABLES_ROUNDING, offsetof(DV314EncTables, rounding));
SAME(TABLES_AREA_ENERGY, offsetof(DV314EncTables, area_energy));
SAME(TABLES_AMP_GROUP, offsetof(DV314EncTables, amp_group));
SAME(TABLES_GROUP_BITS, offsetof(DV314EncTables, group_bits));
SAME(TABLES_RUN_START, offsetof(DV314EncTables, run_start));
SAME(TABLES_RUN_GROUPS, offsetof(DV314EncTables, run_groups));
SAME(TABLES_LOWER_SAVES, offsetof(DV314EncTables, lower_saves));
SAME(TABLES_RUN_BITS, offsetof(DV314EncTables, run_bits));
SAME(TABLES_RUN_COST, offsetof(DV314EncTables, run_cost));
SAME(TABLES_GROUP_COST, offsetof(DV314EncTables, group_cost));
SAME(TABLES_JOINT_AMPS, offsetof(DV314EncTables, joint_amps));
SAME(TABLES_JOINT_START, offsetof(DV314EncTables, joint_start));
SAME(TABLES_FAMILY_BITS, offsetof(DV314EncTables, family_bits));
SAME(TABLES_SHORT_CODE, offsetof(DV314EncTables, short_code));
SAME(TABLES_FAMILY_BASE, offsetof(DV314EncTables, family_base));
SAME(TABLES_ZEROS_BITS, offsetof(DV314EncTables, zeros_bits));
SAME(TABLES_ZEROS_BASE, offsetof(DV314EncTables, zeros_base));
SAME(TABLES_CLASS_3, offsetof(DV314EncTables, class_3_pattern));
SAME(TABLES_CLASS_FOR, offsetof(DV314EncTables, class_for));
SAME(TABLES_WEIGHTS, offsetof(DV314EncTables, weights));
SAME(TABLES_BASIS, offsetof(DV314EncTables, basis));
SAME(TABLES_MODE_WEIGHTS + MODE_FORWARD, offsetof(DV314EncTables, mode_weights[0].forward));
SAME(TABLES_MODE_WEIGHTS + MODE_INVERSE, offsetof(DV314EncTables, mode_weights[0].inverse));
SAME(TABLES_MODE_WEIGHTS + MODE_HALF_ENERGY, offsetof(DV314EncTables, mode_weights[0].half_energy));
SAME(MODE_WEIGHTS_SIZE, sizeof(ff_dv314enc_tables.mode_weights[0]));
SAME(TABLES_AMP_SHORTFALL, offsetof(DV314EncTables, amp_shortfall));
SAME(TABLES_ROW_START, offsetof(DV314EncTables, row_start));
SAME(TABLES_ROW_AMPS, offsetof(DV314EncTables, row_amps));
SAME(TABLES_ROW_BITS, offsetof(DV314EncTables, row_bits));

KERNELS(DECLARE, neon)

av_cold void ff_dv314enc_dsp_init_aarch64(DV314EncDSPContext *dsp)
{
    if (have_neon(av_get_cpu_flags())) {
        KERNELS(ASSIGN, neon)
        dsp->is_assembly = 1;
    }
}
