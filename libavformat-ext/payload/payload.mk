OBJS += ext/payload/payload.o
