/* SPDX-License-Identifier: LGPL-2.1-or-later */

#ifndef FATE_TESTS_CHECKASM_TESTS_H
#define FATE_TESTS_CHECKASM_TESTS_H

void checkasm_check_dv314dec(void);
void checkasm_check_dv314enc(void);

#endif /* FATE_TESTS_CHECKASM_TESTS_H */
