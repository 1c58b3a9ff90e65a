OBJS += $(addprefix ext/avchd/,mdpm.o read.o sets.o)
